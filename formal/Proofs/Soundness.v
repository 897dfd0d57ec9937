(** Lemmas 6 and 7, and Theorem 4. *)
From Rsmt.Proofs Require Export Shape Matching Parsing.

Section Soundness.
Context {suite : Suite}.

Lemma project_evaluates P : option_map evaluate (project P) = oldDigestOf P.
Proof.
  induction P as [| | | |d l IHl r IHr]; auto. simpl. rewrite <- IHl, <- IHr.
  now destruct (project l), (project r).
Qed.

Lemma project_isOpening P : isOk P -> forall F, project P = Some F -> isOpening F.
Proof.
  induction P as [| | | |d l IHl r IHr]; intros O F; try (now intros [= <-]).
  - intros [= <-]. now apply node_inDomain in O.
  - pose proof (junction_region_length _ _ _ O). destruct O as (D & Ol & Or & _). simpl.
    destruct (project l), (project r); intros [= <-]; simpl; auto 6.
Qed.

Lemma old_projection P : isOk P ->
  option_map evaluate (project P) = oldDigestOf P /\ forall F, project P = Some F -> isOpening F.
Proof. split; [apply project_evaluates | now apply project_isOpening]. Qed.

Definition copies (F : option opening) (T : tree) : Prop :=
  match F, T with
  | Some F, Some t => isPartialCopy F t
  | None, None => True
  | _, _ => False
  end.

(** t is graft(P), if T is the part of the old tree into which P's projection matches. An advised term
    names the top node of its graft, and an opaque one grafts to the old subtree itself. *)
Definition isGraft (P : term) (T : tree) (t : subtree) : Prop :=
  isValidSubtree t /\ digest t = newDigestOf P /\ Permutation (leavesOf t) (mapOf T ++ newLeavesOf P) /\
  match adviceOf P with Some (_, region) => regionOf t = region | None => T = Some t end.

(** An edge is checked by coherence, or else is an edge of the old tree. *)
Lemma graft_edge d p side P T t :
  isOk P -> fits d p side P -> isGraft P T t ->
  (adviceOf P = None -> T = Some t -> p ++ [side] ⪯ regionOf t) -> p ++ [side] ⪯ regionOf t.
Proof.
  intros O F (_ & _ & _ & G) Old. destruct (adviceOf P) as [[depth region]|] eqn:A; auto.
  rewrite G. eapply fits_prefix; eauto.
Qed.

Lemma graft_junction d l r Tl Tr T tl tr :
  let p := derivedRegion (TermN d l r) in
  isOk (TermN d l r) -> isGraft l Tl tl -> isGraft r Tr tr -> mapOf T = mapOf Tl ++ mapOf Tr ->
  (adviceOf l = None -> Tl = Some tl -> p ++ [false] ⪯ regionOf tl) ->
  (adviceOf r = None -> Tr = Some tr -> p ++ [true] ⪯ regionOf tr) ->
  exists t, isGraft (TermN d l r) T t.
Proof.
  intros p O Gl Gr M El Er. exists (Junction d p tl tr). unfold isGraft. rewrite junction_advice by auto.
  pose proof (junction_region_length _ _ _ O) as L. destruct O as (_ & Ol & Or & Fl & Fr & _).
  apply (graft_edge d _ _ _ _ _ Ol Fl Gl) in El. apply (graft_edge d _ _ _ _ _ Or Fr Gr) in Er.
  destruct Gl as (Vl & Dl & Pl & _), Gr as (Vr & Dr & Pr & _). split; [|split; [|split]]; auto.
  - rewrite <- L at 1. now apply valid_junction.
  - simpl. now rewrite Dl, Dr.
  - simpl. rewrite Pl, Pr, M, <- !app_assoc. apply Permutation_app_head, Permutation_app_swap_app.
Qed.

Lemma graft P : forall T, isOk P -> isValid T -> copies (project P) T -> exists t, isGraft P T t.
Proof.
  induction P as [c|d p x y|k v|k v|d l IHl r IHr]; intros T O V C.
  - destruct T as [t|]; [|easy]. exists t. unfold isGraft; simpl in *. now rewrite app_nil_r.
  - destruct T as [[|d' p' l r]|]; try easy. simpl in C. destruct C as (<- & <- & -> & ->).
    exists (Junction d p l r). split; auto. simpl. now rewrite app_nil_r.
  - destruct T as [[k' v'|]|]; try easy. destruct C as [<- <-]. now exists (Leaf k v).
  - destruct T; [easy|]. now exists (Leaf k v).
  - pose proof O as (_ & Ol & Or & _ & _ & _ & Confined). rewrite <- !project_evaluates in Confined.
    cbn [project] in C. destruct (project l) as [Fl|], (project r) as [Fr|].
    + destruct T as [[|d' p' l' r']|]; try easy. destruct C as (<- & <- & Cl & Cr).
      destruct V as (_ & _ & [_ Hl] & [_ Hr] & Vl & Vr).
      destruct (IHl (Some l')) as [tl Gl], (IHr (Some r')) as [tr Gr]; auto.
      apply (graft_junction d l r _ _ _ _ _ O Gl Gr); auto; now intros _ [= <-].
    + destruct (IHl T) as [tl Gl], (IHr None) as [tr Gr]; try easy.
      apply (graft_junction d l r _ _ _ _ _ O Gl Gr); [now rewrite app_nil_r | |]; simpl in Confined; tauto.
    + destruct (IHl None) as [tl Gl], (IHr T) as [tr Gr]; try easy.
      apply (graft_junction d l r _ _ _ _ _ O Gl Gr); auto; simpl in Confined; tauto.
    + destruct (IHl None) as [tl Gl], (IHr T) as [tr Gr]; try easy.
      apply (graft_junction d l r _ _ _ _ _ O Gl Gr); auto; simpl in Confined; tauto.
Qed.

Lemma reconstruction_sound T P new B : isValid T -> accepts P (digestOf T) new B ->
  (exists T', isValid T' /\ digestOf T' = new /\ isDisjointUnion (mapOf T) B (mapOf T'))
  or_collision reconstruction T P.
Proof.
  intros V (O & Old & <- & N & _). apply (reduce_weaken (copies (project P) T)).
  - unfold reconstruction. rewrite <- project_evaluates in Old.
    destruct (project P) as [F|] eqn:E, T as [t|]; try easy. injection Old as Old.
    apply matching_sound; eauto using project_isOpening, valid_well_formed.
  - intros (t & Vt & D & M & _)%graft; auto. rewrite N, sortedByKey_perm in M.
    exists (Some t). split; auto. split; [simpl; now rewrite D|]. split; auto.
    apply (isMap_perm _ _ M), (valid_isMap (Some t)), Vt.
Qed.

Lemma round_soundness T R : isValid T -> digestOf T = oldRoot R -> verifyTranscript R = true ->
  (exists T', isValid T' /\ digestOf T' = newRoot R /\ isDisjointUnion (mapOf T) (batch R) (mapOf T'))
  or_collision roundSoundness T R.
Proof.
  intros V Old H. unfold roundSoundness. destruct (isEmpty_spec (batch R)) as [E|NE].
  - unfold verifyTranscript in H. rewrite E in *. apply andb_true_iff in H as [H%equalRoots_iff Empty].
    destruct (transcript R); [|easy]. exists T. unfold isDisjointUnion, equalMaps.
    rewrite app_nil_r, Old. auto using valid_isMap.
  - apply verifies_iff in H as (P & <- & A); auto. rewrite (parse_accepted _ _ _ _ A).
    apply reconstruction_sound; auto. now rewrite Old.
Qed.

End Soundness.
