(** Lemma 5: the stack machine and the proof terms agree. *)
From Rsmt.Model Require Export Terms.
From Rsmt.Proofs Require Export Sorting Reductions.

Section Parsing.
Context {suite : Suite}.
Implicit Types (P l r : term) (B : list binding).

Definition entryOf P : entry := Entry (oldDigestOf P) (newDigestOf P) (adviceOf P).

Lemma isCoherent_iff d side P :
  isCoherent d side (entryOf P) = true <->
  match adviceOf P with None => True | Some (depth, region) => d < depth /\ bitAt region d = side end.
Proof.
  unfold isCoherent; simpl. destruct (adviceOf P) as [[]|]; [|easy].
  now rewrite andb_true_iff, Nat.ltb_lt, eqb_true_iff.
Qed.

Lemma isConfined_iff l r :
  isConfined (entryOf l) (entryOf r) = true <->
  (oldDigestOf l = None \/ oldDigestOf r = None -> adviceOf l <> None /\ adviceOf r <> None).
Proof.
  unfold isConfined; simpl.
  destruct (oldDigestOf l), (oldDigestOf r), (adviceOf l), (adviceOf r); simpl; intuition congruence.
Qed.

Lemma join_sound d l r e :
  isOk l -> isOk r -> join d (entryOf l) (entryOf r) = Some e -> isOk (TermN d l r) /\ e = entryOf (TermN d l r).
Proof.
  intros Ol Or. unfold join.
  destruct (isDepth d) eqn:D; [apply Nat.ltb_lt in D | easy].
  destruct (isCoherent d false _) eqn:Cl; [apply isCoherent_iff in Cl | easy].
  destruct (isCoherent d true _) eqn:Cr; [apply isCoherent_iff in Cr | easy].
  destruct (isConfined _ _) eqn:C; [rewrite isConfined_iff in C | easy].
  unfold agreedRegion, entryOf; simpl. unfold fits, derivedRegion; simpl.
  destruct (adviceOf l) as [[? x]|], (adviceOf r) as [[? y]|]; simpl;
    try destruct (equalBits_spec (prefix x d) (prefix y d)); intros [= <-]; intuition congruence.
Qed.

Lemma join_complete d l r : isOk (TermN d l r) -> join d (entryOf l) (entryOf r) = Some (entryOf (TermN d l r)).
Proof.
  intros (D%Nat.ltb_lt & _ & _ & Fl & Fr & A & C). unfold join, isDepth, fits in *.
  rewrite D, (proj2 (isConfined_iff l r) C), !(proj2 (isCoherent_iff _ _ _));
    [|destruct (adviceOf r) as [[]|]; tauto | destruct (adviceOf l) as [[]|]; tauto].
  unfold agreedRegion, entryOf; simpl. unfold derivedRegion in *; simpl in *.
  destruct (adviceOf l) as [[? x]|], (adviceOf r) as [[? y]|]; simpl in *; try tauto.
  destruct Fr as (_ & _ & ->). now rewrite equalBits_refl.
Qed.

(** The serialization of an ok term pushes the term's attributes, and consumes its new leaves. *)
Lemma execute_serialize P : isOk P -> forall rest stack B,
  execute (serialize P ++ rest) (stack, newLeavesOf P ++ B) = execute rest (entryOf P :: stack, B).
Proof.
  induction P as [c|d p x y|k v|k v|d l IHl r IHr]; intros O rest stack B;
    try (simpl in *; unfold isBinding in O; simpl in O; now rewrite ?O).
  cbn [serialize newLeavesOf]. rewrite <- !app_assoc, IHl, IHr by apply O.
  cbn [app execute step]. now rewrite join_complete.
Qed.

Lemma parse_serialize P : forall rest stack B,
  parseOnto stack (serialize P ++ rest) (newLeavesOf P ++ B) = parseOnto (P :: stack) rest B.
Proof. induction P; intros; auto. simpl. now rewrite <- !app_assoc, IHP1, IHP2. Qed.

(** What the terms on a stack spell, from the bottom up. *)
Fixpoint spell {A} (f : term -> list A) (stack : list term) : list A :=
  match stack with [] => [] | P :: below => spell f below ++ f P end.

(** The stack always holds the attributes of ok terms that spell what has been read. *)
Lemma execute_sound opcodes : forall stack B e,
  Forall isOk stack -> forallb isBinding B = true ->
  execute opcodes (map entryOf stack, B) = Some ([e], []) ->
  exists P, isOk P /\ e = entryOf P /\
    serialize P = spell serialize stack ++ opcodes /\ newLeavesOf P = spell newLeavesOf stack ++ B.
Proof.
  induction opcodes as [|o rest IH]; intros stack B e O D.
  { destruct stack as [|P [|]]; intros [= <- ->]. inv O. exists P. simpl. now rewrite !app_nil_r. }
  assert (Push : forall Q below B', isOk Q -> Forall isOk below -> forallb isBinding B' = true ->
    spell serialize (Q :: below) = spell serialize stack ++ [o] ->
    spell newLeavesOf (Q :: below) ++ B' = spell newLeavesOf stack ++ B ->
    execute rest (map entryOf (Q :: below), B') = Some ([e], []) ->
    exists P, isOk P /\ e = entryOf P /\
      serialize P = spell serialize stack ++ o :: rest /\ newLeavesOf P = spell newLeavesOf stack ++ B).
  { intros Q below B' OQ Ob D' S N H%IH; auto. now rewrite S, N, <- app_assoc in H. }
  cbn [execute step]. destruct o as [c|d p x y|k v| |d].
  - destruct (isDigest c) eqn:E; [|easy]. apply (Push (TermS c)); auto. simpl. now rewrite app_nil_r.
  - destruct (inDomain _) eqn:E; [|easy]. apply (Push (TermO d p x y)); auto. simpl. now rewrite app_nil_r.
  - destruct (inDomain _) eqn:E; [|easy]. apply (Push (TermOL k v)); auto. simpl. now rewrite app_nil_r.
  - destruct B as [|[k v] B]; [easy|]. apply andb_true_iff in D as [].
    apply (Push (TermL k v)); auto. simpl. now rewrite <- app_assoc.
  - destruct stack as [|r [|l below]]; try easy. cbn [map].
    apply Forall_cons_iff in O as [Or [Ol Ob]%Forall_cons_iff].
    destruct (join _ _ _) eqn:J; [|easy]. apply join_sound in J as [ON ->]; auto.
    apply (Push (TermN d l r)); auto; simpl; now rewrite <- !app_assoc.
Qed.

Lemma new_leaves_in_domain P : isOk P -> forallb isBinding (newLeavesOf P) = true.
Proof.
  induction P; auto; simpl; [now intros ->|]. rewrite forallb_app, andb_true_iff. tauto.
Qed.

Lemma verifies_iff R : batch R <> [] ->
  verifyTranscript R = true <->
  exists P, serialize P = transcript R /\ accepts P (oldRoot R) (newRoot R) (batch R).
Proof.
  intros NE. unfold verifyTranscript, accepts. destruct (isEmpty_spec (batch R)); [easy|].
  rewrite !andb_true_iff. split.
  - intros [[D I] H]. destruct (execute _ _) as [[[|e [|]] [|]]|] eqn:E; try easy.
    apply (execute_sound _ []) in E as (P & O & -> & S & N); auto.
    rewrite andb_true_iff, !equalRoots_iff in H. exists P. tauto.
  - intros (P & <- & O & <- & <- & <- & I). repeat split; auto using new_leaves_in_domain.
    pose proof (execute_serialize P O [] [] []) as E. rewrite !app_nil_r in E. rewrite E.
    cbn [execute]. now rewrite !equalRoots_refl.
Qed.

Lemma parse_accepted P old new B : accepts P old new B -> parse (serialize P) B = Some P.
Proof.
  intros (_ & _ & _ & N & _). unfold parse. rewrite <- N.
  pose proof (parse_serialize P [] [] []) as E. now rewrite !app_nil_r in E.
Qed.

Lemma stream_term_correspondence R : batch R <> [] ->
  let spells P := serialize P = transcript R /\ accepts P (oldRoot R) (newRoot R) (batch R) in
  (verifyTranscript R = true <-> exists P, spells P) /\
  (forall P, spells P -> parse (transcript R) (batch R) = Some P).
Proof. intros NE. split; [now apply verifies_iff|]. intros P [<- A]. eapply parse_accepted, A. Qed.

(** * An ok term has its new leaves in order, with no further check. *)

Lemma advice_length P depth region : isOk P -> adviceOf P = Some (depth, region) -> length region = depth.
Proof.
  revert depth region; induction P as [c|d p x y|k v|k v|d l IHl r IHr]; intros depth region O; try easy.
  - apply node_inDomain in O. now intros [= <- <-].
  - apply isBinding_length in O. now intros [= <- <-].
  - apply isBinding_length in O. now intros [= <- <-].
  - destruct O as (_ & Ol & Or & Fl & Fr & _). unfold fits in *. simpl.
    destruct (adviceOf l) as [[]|]; [|destruct (adviceOf r) as [[]|]]; intros [= <- <-]; apply length_prefix.
    + rewrite (IHl _ _ Ol eq_refl). lia.
    + rewrite (IHr _ _ Or eq_refl). lia.
Qed.

Lemma fits_prefix d p side P depth region :
  isOk P -> fits d p side P -> adviceOf P = Some (depth, region) -> length p = d /\ p ++ [side] ⪯ region.
Proof.
  intros O F A. unfold fits in F. rewrite A in F. destruct F as (L & <- & <-).
  apply advice_length in A; auto. split; [apply length_prefix | apply prefix_next]; lia.
Qed.

Lemma junction_advice d l r : isOk (TermN d l r) -> adviceOf (TermN d l r) = Some (d, derivedRegion (TermN d l r)).
Proof.
  intros (_ & _ & _ & _ & _ & A & _). unfold derivedRegion; simpl.
  destruct (adviceOf l), (adviceOf r); simpl; tauto.
Qed.

Lemma junction_region_length d l r : isOk (TermN d l r) -> length (derivedRegion (TermN d l r)) = d.
Proof. eauto using advice_length, junction_advice. Qed.

Lemma new_leaves_fit P : isOk P -> forall d p side b, fits d p side P -> In b (newLeavesOf P) -> p ++ [side] ⪯ fst b.
Proof.
  induction P as [| | |k v|e l IHl r IHr]; intros O d' p' side b F; try easy.
  - intros [<-|[]]. now eapply (fits_prefix _ _ _ _ _ _ O F).
  - intros I. eapply prefix_trans; [now eapply (fits_prefix _ _ _ _ _ _ O F), junction_advice|].
    destruct O as (_ & Ol & Or & Fl & Fr & _). apply in_app_iff in I as []; eauto using prefix_drop.
Qed.

Lemma new_leaves_increase P : isOk P -> isIncreasing (newLeavesOf P) = true.
Proof.
  induction P; auto. intros (_ & Ol & Or & Fl & Fr & _).
  apply (increasing_sides (derivedRegion (TermN d P1 P2))); eauto using new_leaves_fit.
Qed.

Lemma ok_term_accepts P B :
  isOk P -> Permutation (newLeavesOf P) B -> accepts P (oldDigestOf P) (Some (newDigestOf P)) B.
Proof.
  intros O E. pose proof (new_leaves_increase P O) as I. unfold accepts.
  now rewrite (sortedByKey_unique _ _ I E).
Qed.

Lemma ok_term_verifies P : isOk P -> newLeavesOf P <> [] ->
  verifyTranscript (Round (oldDigestOf P) (Some (newDigestOf P)) (newLeavesOf P) (serialize P)) = true.
Proof. intros O NE. apply verifies_iff; auto. exists P. split; auto. now apply ok_term_accepts. Qed.

End Parsing.
