(** Lemma 8 and Theorem 5. *)
From Rsmt.Model Require Export Generator.
From Rsmt.Proofs Require Export Representation Matching Parsing.

Section Completeness.
Context {suite : Suite}.
Implicit Types (U l r : subtree) (M B : list binding) (b : binding).

Lemma kept_isMap B U : isValidSubtree U -> isMap (kept B U).
Proof. intros V. apply isMap_filter, (valid_isMap (Some U) V). Qed.

Lemma nothing_added B U : added B U = [] -> kept B U = leavesOf U.
Proof.
  intros E. apply filter_all. intros b I. destruct (isFrom B b) eqn:F; auto.
  assert (A : In b (added B U)) by now apply filter_In. now rewrite E in A.
Qed.

Definition advisesTruly (Q : term) U : Prop := adviceOf Q = Some (depthOf U, regionOf U).

Record describes B (parentExisted : bool) U (Q : term) : Prop := {
  describes_ok : isOk Q;
  describes_old : oldDigestOf Q = digestOf (treeOf (kept B U));
  describes_new : newDigestOf Q = digest U;
  describes_advice : (Q = TermS (digest U) /\ parentExisted = true /\ added B U = []) \/ advisesTruly Q U;
  describes_leaves : newLeavesOf Q = added B U
}.

Lemma describes_preserved B flag U : isValidSubtree U -> added B U = [] ->
  describes B flag U (if flag then TermS (digest U) else opened U).
Proof.
  intros V E. assert (Old : treeOf (kept B U) = Some U).
  { symmetry. apply treeOf_unique; auto. now rewrite nothing_added. }
  pose proof (preimageOf_inDomain U (valid_well_formed U V)) as D. pose proof (digest_isDigest U).
  destruct flag; split; rewrite ?Old, ?E; auto; destruct U; auto; now right.
Qed.

Lemma describes_fits B flag U Q p side :
  describes B flag U Q -> hangs (length p) p side U -> fits (length p) p side Q.
Proof.
  intros [_ _ _ [[-> _]|A] _] [D P]; [easy|]. unfold fits. rewrite A. eauto using side_of, region_of.
Qed.

Lemma describes_junction B flag d p l r Ql Qr :
  let U := Junction d p l r in
  isValidSubtree U -> added B U <> [] ->
  describes B (existed B l r) l Ql -> describes B (existed B l r) r Qr -> describes B flag U (TermN d Ql Qr).
Proof.
  intros U V Added Dl Dr. destruct (junction_sides _ _ _ _ V) as (-> & Vl & Vr & L & R).
  destruct V as (D & _ & Hl & Hr & _).
  pose proof (describes_fits _ _ _ _ _ _ Dl Hl) as Fl. pose proof (describes_fits _ _ _ _ _ _ Dr Hr) as Fr.
  destruct Dl as [Okl Oldl Newl Al Ll], Dr as [Okr Oldr Newr Ar Lr]. unfold advisesTruly in *.
  assert (Split : added B U = added B l ++ added B r) by apply filter_app.
  assert (Advised : adviceOf Ql <> None \/ adviceOf Qr <> None).
  { destruct Al as [(_ & _ & El)| ->]; [|now left]. destruct Ar as [(_ & _ & Er)| ->]; [|now right].
    now rewrite Split, El, Er in Added. }
  assert (Advice : adviceOf (TermN (length p) Ql Qr) = Some (length p, p)).
  { unfold fits in Fl, Fr. simpl. destruct (adviceOf Ql) as [[]|], (adviceOf Qr) as [[]|]; simpl; intuition congruence. }
  assert (Region : derivedRegion (TermN (length p) Ql Qr) = p) by (unfold derivedRegion; now rewrite Advice).
  split; cbn [isOk oldDigestOf newDigestOf newLeavesOf]; rewrite ?Region; auto.
  - do 6 (split; auto). rewrite Oldl, Oldr. intros Empty.
    assert (New : existed B l r = false).
    { assert (None_iff : forall c, isValidSubtree c -> digestOf (treeOf (kept B c)) = None -> kept B c = []).
      { intros c Vc E. apply treeOf_empty; auto using kept_isMap. now destruct (treeOf (kept B c)). }
      unfold existed. destruct Empty as [E%None_iff|E%None_iff]; auto; rewrite E; auto using andb_false_r. }
    intuition congruence.
  - replace (kept B U) with (kept B l ++ kept B r) by (symmetry; apply filter_app).
    rewrite Oldl, Oldr, (treeOf_join p); auto using kept_isMap; try (intros b []%filter_In; auto).
    now destruct (treeOf (kept B l)), (treeOf (kept B r)).
  - now rewrite Newl, Newr.
  - now rewrite Split, Ll, Lr.
Qed.

Lemma difference_describes B U : forall flag, isValidSubtree U -> describes B flag U (difference B flag U).
Proof.
  induction U as [k v|d p l IHl r IHr]; intros flag V; cbn [difference];
    match goal with |- context [isEmpty ?x] => destruct (isEmpty_spec x) as [E|E] end;
    try now apply describes_preserved.
  - unfold added in E. simpl in E. destruct (isFrom B (k, v)) eqn:F; [|easy].
    split; auto; [| now right |]; unfold kept, added; simpl; rewrite F; auto.
    simpl. now rewrite (proj2 (treeOf_empty _ isMap_nil)).
  - apply describes_junction; auto; [apply IHl | apply IHr]; apply V.
Qed.

Lemma isFrom_iff M B b : isMap (M ++ B) -> In b (M ++ B) -> if isFrom B b then In b B /\ ~ In b M else In b M /\ ~ In b B.
Proof.
  intros (_ & _ & Apart)%isMap_app I%in_app_iff. specialize (Apart b). pose proof (key_in B b).
  assert (E : isFrom B b = true <-> In (fst b) (keysOf B)).
  { unfold isFrom. rewrite existsb_exists. split; [|eauto using equalBits_refl].
    intros (k & ? & E). now destruct (equalBits_spec (fst b) k) as [->|]. }
  destruct (isFrom B b); intuition congruence.
Qed.

Lemma in_parts M B U b : isMap (M ++ B) -> (In b (leavesOf U) -> In b (M ++ B)) ->
  (In b (kept B U) <-> In b M /\ In b (leavesOf U)) /\ (In b (added B U) <-> In b B /\ In b (leavesOf U)).
Proof.
  intros H I. pose proof (isFrom_iff M B b H). unfold kept, added. rewrite !filter_In.
  destruct (isFrom B b); simpl; intuition congruence.
Qed.

Lemma parts_are_cones M B U q : isMap (M ++ B) -> isValidSubtree U ->
  (forall b, In b (leavesOf U) <-> In b (M ++ B) /\ q ⪯ fst b) ->
  Permutation (kept B U) (cone M q) /\ Permutation (added B U) (cone B q).
Proof.
  intros H V%(valid_isMap (Some U)) L. destruct (isMap_app _ _ H) as (HM & HB & _).
  split; apply equalMaps_iff; try (now apply isMap_filter); intros b;
    destruct (in_parts M B U b H) as [K A]; try (now intros ?%L);
    rewrite ?K, ?A, L, in_cone, in_app_iff; tauto.
Qed.

Lemma generator_invariant T B : isValid T -> isMap (mapOf T ++ B) ->
  forall U parentExisted, In U (subtreesOf (extend T B)) ->
    let Q := difference B parentExisted U in
    isOk Q /\
    oldDigestOf Q = digestOf (treeOf (cone (mapOf T) (regionOf U))) /\
    newDigestOf Q = digest U /\
    (Q = TermS (digest U) \/ adviceOf Q = Some (depthOf U, regionOf U)) /\
    equalMaps (newLeavesOf Q) (cone B (regionOf U)) /\ isIncreasing (newLeavesOf Q) = true.
Proof.
  intros _ H U flag I Q. pose proof (subtree_valid _ _ (treeOf_valid _ H) I) as V.
  destruct (difference_describes B U flag V) as [Ok Old New A L]. fold Q in Ok, Old, New, A, L.
  destruct (parts_are_cones _ _ U (regionOf U) H V) as [K P]; [intros b; now apply in_subtree|].
  rewrite <- (treeOf_perm _ _ (kept_isMap B U V) K). rewrite <- L in P.
  repeat split; auto using new_leaves_increase. unfold advisesTruly in A. tauto.
Qed.

Lemma generated_term_accepts T B : isValid T -> isMap (mapOf T ++ B) -> B <> [] ->
  exists t', extend T B = Some t' /\ accepts (difference B false t') (digestOf T) (digestOf (extend T B)) B.
Proof.
  intros VT H NE. pose proof (treeOf_valid _ H) as V. pose proof (fun b => in_treeOf _ b H) as L.
  unfold extend. destruct (treeOf _) as [t|] eqn:E; [|now apply treeOf_empty, app_eq_nil in E].
  exists t. split; auto. destruct (difference_describes B t false V) as [Ok Old New _ Leaves].
  destruct (parts_are_cones _ _ t [] H V) as [K P]; [intros b; simpl in *; rewrite L; tauto|].
  unfold cone in K, P. rewrite filter_all in K, P by easy.
  rewrite <- (treeOf_unique T) in Old by easy. rewrite <- Old. simpl. rewrite <- New.
  apply ok_term_accepts; auto. now rewrite Leaves.
Qed.

Lemma existed_iff T B d p l r : isValid T -> isMap (mapOf T ++ B) -> In (Junction d p l r) (subtreesOf (extend T B)) ->
  existed B l r = true <-> hasJunction T d p.
Proof.
  intros VT H I. pose proof (subtree_valid _ _ (treeOf_valid _ H) I) as V.
  assert (Side : forall side : bool,
    negb (isEmpty (kept B (if side then r else l))) = true <-> cone (mapOf T) (p ++ [side]) <> []).
  { intros side. destruct (parts_are_cones _ _ (if side then r else l) (p ++ [side]) H) as [K%Permutation_length _].
    - destruct side; apply V.
    - intros b. rewrite (in_side _ _ _ _ side b V), (in_subtree _ _ b H I). intuition eauto using prefix_drop.
    - now destruct (kept _ _), (cone _ _). }
  rewrite (treeOf_unique T (mapOf T)), junction_iff_fork, <- !Side by auto using valid_isMap.
  unfold existed. rewrite andb_true_iff. destruct V as (_ & <- & _). tauto.
Qed.

Lemma completeness T B : isValid T -> isMap (mapOf T ++ B) ->
  verifyTranscript (Round (digestOf T) (digestOf (extend T B)) B (transcript (generateRound T B))) = true.
Proof.
  intros V H. destruct B as [|b B].
  - unfold verifyTranscript, extend. simpl. rewrite app_nil_r, <- (treeOf_unique T), equalRoots_refl; auto.
  - destruct (generated_term_accepts T _ V H) as (t & E & A); [easy|].
    apply verifies_iff; [easy|]. eexists; split; [|exact A]. simpl. now rewrite E.
Qed.

End Completeness.
