(** Proposition 1 and Lemma 2: a map has one valid tree, and growing the map moves no node. *)
From Rsmt.Proofs Require Export Shape.

Section Representation.
Context {suite : Suite}.
Implicit Types (t u l r : subtree) (T L R : tree) (b : binding) (M B : list binding).

Lemma in_side d p l r side b : isValidSubtree (Junction d p l r) ->
  In b (leavesOf (if side : bool then r else l)) <-> In b (leavesOf (Junction d p l r)) /\ p ++ [side] ⪯ fst b.
Proof.
  intros (_ & _ & _ & L & R)%junction_sides. simpl. rewrite in_app_iff.
  specialize (L b). specialize (R b). pose proof (two_sides p (fst b)). destruct side; tauto.
Qed.

Lemma same_leaves t : forall u,
  isValidSubtree t -> isValidSubtree u -> (forall b, In b (leavesOf t) <-> In b (leavesOf u)) -> t = u.
Proof.
  assert (Region : forall t u, isValidSubtree t -> isValidSubtree u ->
    (forall b, In b (leavesOf t) <-> In b (leavesOf u)) -> regionOf t = regionOf u /\ depthOf t = depthOf u).
  { intros x y Vx Vy H. rewrite <- !region_length by auto.
    enough (regionOf x = regionOf y) as -> by easy.
    apply prefix_antisym; apply common_prefixes; auto; intros b I%H; now apply leaves_extend. }
  induction t as [k v|d p l IHl r IHr]; intros u Vt Vu H; destruct (Region _ _ Vt Vu H) as [R D];
    destruct u as [k' v'|d' p' l' r']; simpl in R, D; subst; try (simpl in Vt, Vu; lia).
  - destruct (proj1 (H (k', v))) as [[= ->]|[]]; simpl; auto.
  - f_equal; [apply IHl | apply IHr]; try apply Vt; try apply Vu; intros b.
    + now rewrite (in_side _ _ _ _ false b Vt), (in_side _ _ _ _ false b Vu), H.
    + now rewrite (in_side _ _ _ _ true b Vt), (in_side _ _ _ _ true b Vu), H.
Qed.

Lemma same_maps T T' : isValid T -> isValid T' -> (forall b, In b (mapOf T) <-> In b (mapOf T')) -> T = T'.
Proof.
  destruct T as [t|], T' as [u|]; simpl; intros V V' H; auto.
  - f_equal. now apply same_leaves.
  - now destruct (some_leaf t) as [b I%H].
  - now destruct (some_leaf u) as [b I%H].
Qed.

Lemma mapOf_join d p L R : mapOf (joinPresent (Junction d p) L R) = mapOf L ++ mapOf R.
Proof. destruct L, R; simpl; auto using app_nil_r. Qed.

Lemma valid_join p L R : isValid L -> isValid R ->
  (forall b, In b (mapOf L) -> p ++ [false] ⪯ fst b) -> (forall b, In b (mapOf R) -> p ++ [true] ⪯ fst b) ->
  isValid (joinPresent (Junction (length p) p) L R).
Proof. destruct L, R; auto. intros. apply valid_junction; auto; now apply common_prefixes. Qed.

Lemma treeBelow_represents n : forall p M,
  length p + n = keyBits -> isMap M -> (forall b, In b M -> p ⪯ fst b) ->
  isValid (treeBelow n p M) /\ forall b, In b (mapOf (treeBelow n p M)) <-> In b M.
Proof.
  induction n as [|n IH]; intros p M Len IM Below;
    assert (Long : forall b, In b M -> length (fst b) = keyBits) by (intros; now apply isBinding_length, IM);
    (destruct M as [|[k v] [|c M]]; [easy | split; [apply IM; now left | easy] |]).
  - assert (Same : forall b, In b ((k, v) :: c :: M) -> p = fst b).
    { intros b I. apply prefix_whole; auto. rewrite Long; auto. lia. }
    apply isMap_cons in IM as (_ & [] & _). left. rewrite <- !Same; auto with datatypes.
  - set (all := _ :: c :: M) in *. change (treeBelow (S n) p all) with
      (joinPresent (Junction (length p) p)
         (treeBelow n (p ++ [false]) (cone all (p ++ [false]))) (treeBelow n (p ++ [true]) (cone all (p ++ [true])))).
    assert (Side : forall bit, let T := treeBelow n (p ++ [bit]) (cone all (p ++ [bit])) in
      isValid T /\ forall b, In b (mapOf T) <-> In b (cone all (p ++ [bit]))).
    { intros bit. apply IH; [rewrite app_length; simpl; lia | now apply isMap_filter | now intros b ?%in_cone]. }
    destruct (Side false) as [Vl Ml], (Side true) as [Vr Mr]. split.
    + apply valid_join; auto; intros b; rewrite ?Ml, ?Mr, in_cone; tauto.
    + intros b. rewrite mapOf_join, in_app_iff, Ml, Mr, !in_cone. split; [tauto|]. intros I.
      assert (X : p ++ [bitAt (fst b) (length p)] ⪯ fst b) by (apply prefix_extend; rewrite ?Long; auto; lia).
      destruct (bitAt _ _); auto.
Qed.

Lemma treeOf_valid M : isMap M -> isValid (treeOf M).
Proof. intros H. now apply treeBelow_represents. Qed.

Lemma in_treeOf M b : isMap M -> In b (mapOf (treeOf M)) <-> In b M.
Proof. intros H. now apply treeBelow_represents. Qed.

Lemma treeOf_holds M : isMap M -> Permutation (mapOf (treeOf M)) M.
Proof. auto using equalMaps_iff, valid_isMap, treeOf_valid, in_treeOf. Qed.

Lemma treeOf_unique T M : isValid T -> Permutation (mapOf T) M -> T = treeOf M.
Proof.
  intros V P. assert (isMap M) by eauto using isMap_perm, valid_isMap.
  apply same_maps; auto using treeOf_valid. intros b. now rewrite in_treeOf, P.
Qed.

Lemma treeOf_perm M B : isMap M -> Permutation M B -> treeOf M = treeOf B.
Proof. intros H P. apply treeOf_unique; [now apply treeOf_valid | now rewrite treeOf_holds]. Qed.

Lemma treeOf_empty M : isMap M -> treeOf M = None <-> M = [].
Proof.
  intros H%treeOf_holds. split; [intros E | intros ->; unfold treeOf; now destruct keyBits].
  rewrite E in H. now apply Permutation_nil.
Qed.

Lemma treeOf_join p M B : isMap M -> isMap B ->
  (forall b, In b M -> p ++ [false] ⪯ fst b) -> (forall b, In b B -> p ++ [true] ⪯ fst b) ->
  treeOf (M ++ B) = joinPresent (Junction (length p) p) (treeOf M) (treeOf B).
Proof.
  intros HM HB L R. symmetry. apply treeOf_unique; [|now rewrite mapOf_join, !treeOf_holds].
  apply valid_join; auto using treeOf_valid; intros b; rewrite in_treeOf; auto.
Qed.

Lemma unique_representation M : isMap M ->
  forall T, isValid T /\ equalMaps (mapOf T) M <-> T = treeOf M.
Proof.
  intros H T. split; [intros []; now apply treeOf_unique | intros ->].
  split; [now apply treeOf_valid | now apply treeOf_holds].
Qed.

(** A cone that is not empty is held by one subtree. *)
Lemma cone_subtree t q x : isValidSubtree t -> In x (leavesOf t) -> q ⪯ fst x ->
  exists u, In u (nodesOf t) /\ forall b, In b (leavesOf u) <-> In b (leavesOf t) /\ q ⪯ fst b.
Proof.
  induction t as [k v|d p l IHl r IHr]; intros V I Q.
  { destruct I as [<-|[]]. exists (Leaf k v). simpl. intuition (subst; auto). }
  destruct (hasPrefix p q) eqn:Whole.
  { exists (Junction d p l r). split; [now left|]. intros b. split; [|tauto].
    split; auto. eapply prefix_trans; [exact Whole | now apply (leaves_extend _ _ V)]. }
  destruct (junction_sides _ _ _ _ V) as (_ & Vl & Vr & L & R). apply in_app_iff in I as [I|I].
  - destruct (prefix_fork p false q (fst x)); auto; [congruence|].
    destruct IHl as (u & N & U); auto. exists u. split; [right; auto using in_or_app|]. intros b.
    rewrite U, (in_side _ _ _ _ false b V). intuition eauto using prefix_trans.
  - destruct (prefix_fork p true q (fst x)); auto; [congruence|].
    destruct IHr as (u & N & U); auto. exists u. split; [right; auto using in_or_app|]. intros b.
    rewrite U, (in_side _ _ _ _ true b V). intuition eauto using prefix_trans.
Qed.

Lemma subtree_valid T U : isValid T -> In U (subtreesOf T) -> isValidSubtree U.
Proof. destruct T; [apply node_valid | easy]. Qed.

Lemma in_subtree M U b : isMap M -> In U (subtreesOf (treeOf M)) ->
  In b (leavesOf U) <-> In b M /\ regionOf U ⪯ fst b.
Proof.
  intros H I. rewrite <- (in_treeOf M), <- in_cone by auto. apply treeOf_valid in H.
  destruct (treeOf M) as [t|]; [|easy]. now rewrite (cone_identity t U).
Qed.

Lemma cone_is_subtree M q x : isMap M -> In x (cone M q) ->
  exists U, In U (subtreesOf (treeOf M)) /\ forall b, In b (leavesOf U) <-> In b M /\ q ⪯ fst b.
Proof.
  intros H [I Q]%in_cone. pose proof (fun b => in_treeOf M b H) as E. apply treeOf_valid in H.
  apply E in I. destruct (treeOf M) as [t|]; [|easy].
  destruct (cone_subtree t q x) as (U & N & L); auto. exists U. split; auto. intros b. now rewrite <- E.
Qed.

Lemma junction_iff_fork M d p : isMap M ->
  hasJunction (treeOf M) d p <-> d = length p /\ cone M (p ++ [false]) <> [] /\ cone M (p ++ [true]) <> [].
Proof.
  intros H. rewrite !nonempty_iff. split.
  - intros (l & r & I). pose proof (subtree_valid _ _ (treeOf_valid M H) I) as V.
    destruct (some_leaf l) as [x X], (some_leaf r) as [y Y].
    apply (in_side _ _ _ _ false x V) in X. apply (in_side _ _ _ _ true y V) in Y.
    rewrite (in_subtree M) in X, Y by auto.
    split; [symmetry; apply V | split; [exists x | exists y]; apply in_cone; tauto].
  - intros (-> & [x [Mx X]%in_cone] & [y [My Y]%in_cone]).
    destruct (cone_is_subtree M p x) as (U & I & L); auto; [apply in_cone; eauto using prefix_drop|].
    pose proof (subtree_valid _ _ (treeOf_valid M H) I) as V.
    assert (Ux : In x (leavesOf U)) by (apply L; eauto using prefix_drop).
    assert (Uy : In y (leavesOf U)) by (apply L; eauto using prefix_drop).
    assert (R : regionOf U = p).
    { apply prefix_antisym; [|apply common_prefixes; auto; now intros b ?%L].
      destruct (prefix_fork p false (regionOf U) (fst x)); auto using leaves_extend.
      destruct (prefix_fork p true (regionOf U) (fst y)); auto using leaves_extend.
      exfalso; eauto using two_sides. }
    destruct U as [k v|d p' l r].
    + destruct Ux as [<-|[]], Uy as [<-|[]]. exfalso; eauto using two_sides.
    + destruct V as (_ & <- & _). simpl in R. subst. now exists l, r.
Qed.

(** A subtree is in the tree of every map that has the same cone below its region. *)
Lemma subtree_transfers M M' U : isMap M -> isMap M' -> cone M (regionOf U) = cone M' (regionOf U) ->
  In U (subtreesOf (treeOf M)) -> In U (subtreesOf (treeOf M')).
Proof.
  intros H H' E I.
  assert (L : forall b, In b (leavesOf U) <-> In b (cone M' (regionOf U))).
  { intros b. now rewrite <- E, in_cone, (in_subtree M). }
  destruct (some_leaf U) as [x X%L]. destruct (cone_is_subtree _ _ _ H' X) as (U' & I' & L').
  enough (U = U') by now subst.
  apply same_leaves; eauto using subtree_valid, treeOf_valid. intros b. now rewrite L, L', in_cone.
Qed.

Lemma extension_persistence M B : isMap (M ++ B) ->
  (forall p, hasJunction (treeOf M) (length p) p <-> cone M (p ++ [false]) <> [] /\ cone M (p ++ [true]) <> []) /\
  (forall d p, hasJunction (treeOf M) d p -> hasJunction (treeOf (M ++ B)) d p) /\
  (forall U, cone B (regionOf U) = [] -> In U (subtreesOf (treeOf M)) <-> In U (subtreesOf (treeOf (M ++ B)))).
Proof.
  intros H. destruct (isMap_app _ _ H) as [HM _]. split; [|split].
  - intros p. rewrite junction_iff_fork; tauto.
  - intros d p. rewrite !junction_iff_fork, !cone_app by auto.
    intros (E & L & R). split; auto. split; now intros []%app_eq_nil.
  - intros U E. split; apply subtree_transfers; auto; now rewrite cone_app, E, app_nil_r.
Qed.

End Representation.
