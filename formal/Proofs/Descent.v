(** Theorem 1. Short of a collision, the one certificate that verifies is the one that descent gives. *)
From Rsmt.Model Require Export Certificates.
From Rsmt.Proofs Require Export Representation Matching.

Section Descent.
Context {suite : Suite}.
Implicit Types (t : subtree) (M : list binding).

Lemma pathDigest_snoc below d s b :
  pathDigest (Path (below ++ [(d, s)]) b) = junctionAlong nodeHash (fst b) d (pathDigest (Path below b)) s.
Proof. destruct b. unfold pathDigest; simpl. now rewrite fold_left_app. Qed.

Lemma openingOf_snoc below d s b :
  openingOf (Path (below ++ [(d, s)]) b) = junctionAlong ONode (fst b) d (openingOf (Path below b)) (Hole s).
Proof. destruct b. unfold openingOf; simpl. now rewrite fold_left_app. Qed.

Lemma path_eta C : Path (steps C) (terminal C) = C.
Proof. now destruct C. Qed.

Lemma isDescent_snoc k k' d s below : forall last,
  isDescent k k' last (below ++ [(d, s)]) = true <->
  isDescent k k' last below = true /\ d < last /\ (forall x, In x below -> d < fst x) /\
  isDigest s = true /\ bitAt k d = bitAt k' d.
Proof.
  induction below as [|[e c] below IH]; intros last; simpl;
    rewrite !andb_true_iff, ?IH, !Nat.ltb_lt, !eqb_true_iff; [tauto|]. split.
  - intros (((? & ?) & ?) & ? & ? & ? & ?). repeat split; try tauto; [lia|]. intros x [<-|]; auto.
  - intros (? & ? & X & ?). repeat split; try tauto; auto. apply (X (e, c)); auto.
Qed.

Lemma isDescent_length k k' below : forall last, isDescent k k' last below = true -> length below <= last.
Proof.
  induction below as [|[d s] below IH]; simpl; [lia|]. intros last. rewrite !andb_true_iff, Nat.ltb_lt.
  intros [? H%IH]. lia.
Qed.

Lemma opening_evaluates C : evaluate (openingOf C) = pathDigest C.
Proof.
  destruct C as [below b]. induction below as [|[d s] below IH] using rev_ind; [now destruct b|].
  rewrite openingOf_snoc, pathDigest_snoc, <- IH. unfold junctionAlong. now destruct (bitAt _ _).
Qed.

Lemma opening_in_domain k below b :
  isBinding b = true -> isDescent k (fst b) keyBits below = true -> isOpening (openingOf (Path below b)).
Proof.
  intros B. induction below as [|[d s] below IH] using rev_ind; [now destruct b|].
  intros (H%IH & D & _ & S & _)%isDescent_snoc. rewrite openingOf_snoc. apply isBinding_length in B.
  assert (length (prefix (fst b) d) = d) by (apply length_prefix; lia).
  unfold junctionAlong. destruct (bitAt _ _); cbn [isOpening]; auto.
Qed.

(** A genuine path on which the key takes the terminal's side is the key's own descent. *)
Lemma copy_is_descent k below b : forall t,
  isDescent k (fst b) keyBits below = true -> isPartialCopy (openingOf (Path below b)) t ->
  Path below b = descend t k.
Proof.
  induction below as [|[d s] below IH] using rev_ind; intros t.
  - destruct b, t; simpl; [|easy]. now intros _ [-> ->].
  - intros (H & _ & _ & _ & Side)%isDescent_snoc. rewrite openingOf_snoc. unfold junctionAlong.
    rewrite <- Side. destruct (bitAt k d) eqn:E, t as [|d' p l r]; cbn [isPartialCopy descend]; try easy.
    + intros (<- & _ & -> & C%IH); auto. now rewrite E, <- C.
    + intros (<- & _ & C%IH & ->); auto. now rewrite E, <- C.
Qed.

Lemma terminal_is_leaf t k : In (terminal (descend t k)) (leavesOf t).
Proof. induction t; simpl; auto. destruct (bitAt k d); auto using in_or_app. Qed.

Lemma descent_finds t k v : isValidSubtree t -> In (k, v) (leavesOf t) -> terminal (descend t k) = (k, v).
Proof.
  induction t; [now intros _ [<-|[]]|]. intros (-> & Vl & Vr & L & R)%junction_sides [I|I]%in_app_iff; simpl.
  - rewrite (side_of _ _ k (L _ I)); auto.
  - rewrite (side_of _ _ k (R _ I)); auto.
Qed.

Lemma descent_depths t k s : isValidSubtree t -> In s (steps (descend t k)) -> depthOf t <= fst s.
Proof.
  induction t; [easy|]. intros (_ & _ & [Dl _] & [Dr _] & Vl & Vr). simpl. rewrite in_app_iff.
  intros [I|[<-|[]]]; auto. destruct (bitAt k d); [apply IHt2 in I | apply IHt1 in I]; auto; lia.
Qed.

Lemma descent_digest t k : isValidSubtree t -> pathDigest (descend t k) = digest t.
Proof.
  induction t as [|d p l IHl r IHr]; auto. intros (-> & Vl & Vr & L & R)%junction_sides.
  specialize (L _ (terminal_is_leaf l k)). specialize (R _ (terminal_is_leaf r k)).
  cbn [descend]. rewrite pathDigest_snoc, path_eta. unfold junctionAlong. destruct (bitAt k _).
  - now rewrite (side_of _ _ _ R), (region_of _ _ _ R), IHr.
  - now rewrite (side_of _ _ _ L), (region_of _ _ _ L), IHl.
Qed.

Lemma descent_checks t k :
  isValidSubtree t -> isDescent k (fst (terminal (descend t k))) keyBits (steps (descend t k)) = true.
Proof.
  induction t as [|d p l IHl r IHr]; auto. intros V.
  destruct (junction_sides _ _ _ _ V) as (-> & Vl & Vr & L & R). destruct V as (D & _ & [Dl _] & [Dr _] & _).
  specialize (L _ (terminal_is_leaf l k)). specialize (R _ (terminal_is_leaf r k)).
  apply side_of in L, R. simpl. apply isDescent_snoc.
  destruct (bitAt k _); repeat split; auto using digest_isDigest; intros x I%descent_depths; auto; lia.
Qed.

Definition answerOf (k : bits) (C : certificate) : certified :=
  match C with
  | None => NonInclusion
  | Some C => if equalBits k (fst (terminal C)) then Inclusion (snd (terminal C)) else NonInclusion
  end.

Lemma verifies_certificate_iff r k C answer :
  verifyCertificate r k C = Some answer <->
  isKey k = true /\ impliedRoot C = r /\ answer = answerOf k C /\
  match C with
  | None => True
  | Some C => isBinding (terminal C) = true /\ isDescent k (fst (terminal C)) keyBits (steps C) = true
  end.
Proof.
  unfold verifyCertificate. rewrite <- equalRoots_iff. destruct (isKey k), (equalRoots _ _); try easy.
  destruct C as [[below [k' v']]|]; simpl; [destruct (isBinding _), (isDescent _ _ _ _)|]; intuition congruence.
Qed.

Lemma certify_verifies T k : isValid T -> isKey k = true ->
  verifyCertificate (digestOf T) k (certify T k) = Some (answerOf k (certify T k)).
Proof.
  intros V K. apply verifies_certificate_iff. destruct T as [t|]; simpl; auto.
  rewrite descent_digest by auto. eauto 7 using descent_checks, leaves_in_domain, terminal_is_leaf.
Qed.

Lemma certify_is_true M k : isMap M ->
  isTrueOf M k (answerOf k (certify (treeOf M) k)) /\
  match certify (treeOf M) k with None => M = [] | Some C => In (terminal C) M end.
Proof.
  intros H. pose proof (fun b => in_treeOf M b H) as E. pose proof (treeOf_valid M H) as V.
  destruct (treeOf M) as [t|] eqn:T; simpl in *; [|apply treeOf_empty in T; subst; auto].
  pose proof (terminal_is_leaf t k) as I%E. split; auto.
  destruct (equalBits_spec k (fst (terminal (descend t k)))) as [Same|Other]; simpl.
  - destruct (terminal _). now subst.
  - intros [v F%E%descent_finds]%in_keysOf; auto. now rewrite F in Other.
Qed.

Lemma certificate_is_descent M k C answer :
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some answer ->
  C = certify (treeOf M) k or_collision certificateSoundness M C.
Proof.
  intros V%treeOf_valid (_ & R & _ & Checks)%verifies_certificate_iff. unfold certificateSoundness.
  destruct C as [[below b]|], (treeOf M) as [t|]; try easy. injection R as R. destruct Checks as [B D].
  eapply reduce_weaken.
  - apply matching_sound; eauto using opening_in_domain, valid_well_formed. now rewrite opening_evaluates.
  - intros C. simpl. f_equal. now apply copy_is_descent.
Qed.

Lemma certificate_soundness M k C answer :
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some answer ->
  isTrueOf M k answer /\ match C with None => M = [] | Some C => In (terminal C) M end
  or_collision certificateSoundness M C.
Proof.
  intros H V. eapply reduce_weaken; [eapply certificate_is_descent; eauto|]. intros ->.
  apply verifies_certificate_iff in V as (_ & _ & -> & _). now apply certify_is_true.
Qed.

Lemma certificate_completeness M k : isMap M -> isKey k = true ->
  let C := certify (treeOf M) k in
  (exists answer, verifyCertificate (digestOf (treeOf M)) k C = Some answer /\ isTrueOf M k answer) /\
  match C with None => M = [] | Some C => length (steps C) <= keyBits end.
Proof.
  intros H K C. pose proof (treeOf_valid M H) as V. destruct (certify_is_true M k H) as [A E]. split.
  - eauto using certify_verifies.
  - subst C. destruct (treeOf M); auto. eapply isDescent_length, descent_checks, V.
Qed.

End Descent.
