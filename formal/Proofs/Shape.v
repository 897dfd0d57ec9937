(** Lemma 1: what validity, which is local, says of the whole tree. *)
From Rsmt.Model Require Export Trees.
From Rsmt.Proofs Require Export Sorting.

Section Shape.
Context {suite : Suite}.
Implicit Types (t u l r : subtree) (T : tree) (b : binding).

Lemma region_length t : isValidSubtree t -> length (regionOf t) = depthOf t.
Proof. destruct t; simpl; [apply isBinding_length | tauto]. Qed.

Lemma depth_bound t : isValidSubtree t -> depthOf t <= keyBits.
Proof. destruct t; simpl; lia. Qed.

Lemma hangs_iff p side t : isValidSubtree t -> hangs (length p) p side t <-> p ++ [side] ⪯ regionOf t.
Proof.
  intros V. split; [now intros []|]. intros H. split; auto.
  apply prefix_length in H. rewrite app_length, region_length in H by auto. simpl in H. lia.
Qed.

Lemma valid_junction p l r :
  isValidSubtree l -> isValidSubtree r -> p ++ [false] ⪯ regionOf l -> p ++ [true] ⪯ regionOf r ->
  isValidSubtree (Junction (length p) p l r).
Proof.
  intros Vl Vr Hl%hangs_iff Hr%hangs_iff; auto. simpl. intuition.
  destruct Hl. apply depth_bound in Vl. lia.
Qed.

Lemma some_leaf t : exists b, In b (leavesOf t).
Proof. induction t as [|? ? ? [b ?]]; simpl; eauto using in_or_app. Qed.

Lemma leaves_nonempty t : leavesOf t <> [].
Proof. apply nonempty_iff, some_leaf. Qed.

Lemma leaves_extend t b : isValidSubtree t -> In b (leavesOf t) -> regionOf t ⪯ fst b.
Proof.
  induction t; simpl.
  - intros _ [<-|[]]. apply prefix_refl.
  - intros (_ & _ & [_ Hl] & [_ Hr] & Vl & Vr) [I|I]%in_app_iff; eauto using prefix_drop, prefix_trans.
Qed.

(** A junction, taken apart: each side holds the keys that turn its way. *)
Lemma junction_sides d p l r : isValidSubtree (Junction d p l r) ->
  d = length p /\ isValidSubtree l /\ isValidSubtree r /\
  (forall b, In b (leavesOf l) -> p ++ [false] ⪯ fst b) /\
  (forall b, In b (leavesOf r) -> p ++ [true] ⪯ fst b).
Proof.
  intros (_ & E & [_ Hl] & [_ Hr] & Vl & Vr). repeat split; eauto using prefix_trans, leaves_extend.
Qed.

Lemma leaves_in_domain t b : isValidSubtree t -> In b (leavesOf t) -> isBinding b = true.
Proof. induction t; simpl; [now intros ? [<-|[]] | rewrite in_app_iff; tauto]. Qed.

Lemma leaves_increase t : isValidSubtree t -> isIncreasing (leavesOf t) = true.
Proof.
  induction t; auto. intros (_ & Vl & Vr & L & R)%junction_sides. apply (increasing_sides p); auto.
Qed.

Lemma valid_isMap T : isValid T -> isMap (mapOf T).
Proof.
  destruct T as [t|]; [|auto using isMap_nil]. intros V.
  split; [intros b; now apply leaves_in_domain | now apply increasing_distinct, leaves_increase].
Qed.

(** The prefixes that all keys share are those of the region. *)
Lemma common_prefixes t q : isValidSubtree t -> (forall b, In b (leavesOf t) -> q ⪯ fst b) <-> q ⪯ regionOf t.
Proof.
  intros V. split; [|eauto using prefix_trans, leaves_extend]. intros H.
  destruct t as [k v|d p l r]; simpl in *; [apply (H (k, v)); auto|].
  apply junction_sides in V as (_ & _ & _ & L & R).
  destruct (some_leaf l) as [x X], (some_leaf r) as [y Y].
  destruct (prefix_fork p false q (fst x)); auto using in_or_app.
  destruct (prefix_fork p true q (fst y)); auto using in_or_app.
  exfalso; eauto using two_sides.
Qed.

Lemma node_self t : In t (nodesOf t).
Proof. destruct t; now left. Qed.

Lemma node_valid t u : isValidSubtree t -> In u (nodesOf t) -> isValidSubtree u.
Proof. induction t; intros V [<-|I]; auto; [easy|]. apply in_app_iff in I. simpl in V. tauto. Qed.

Lemma node_leaves t u b : In u (nodesOf t) -> In b (leavesOf u) -> In b (leavesOf t).
Proof. induction t; intros [<-|I]; auto; [easy|]. simpl. rewrite in_app_iff in *. tauto. Qed.

Lemma node_region t u q : isValidSubtree t -> In u (nodesOf t) -> q ⪯ regionOf t -> q ⪯ regionOf u.
Proof.
  intros V I. rewrite <- !common_prefixes by eauto using node_valid. eauto using node_leaves.
Qed.

Lemma cone_identity t u : isValidSubtree t -> In u (nodesOf t) -> leavesOf u = cone (leavesOf t) (regionOf u).
Proof.
  assert (Self : forall t, isValidSubtree t -> leavesOf t = cone (leavesOf t) (regionOf t)).
  { intros s V. symmetry. apply filter_all. intros b. now apply leaves_extend. }
  induction t as [|d p l IHl r IHr]; intros V [<-|I]; auto; [easy|].
  destruct (junction_sides _ _ _ _ V) as (_ & Vl & Vr & L & R). destruct V as (_ & _ & [_ Hl] & [_ Hr] & _).
  simpl. rewrite cone_app. apply in_app_iff in I as [I|I].
  - rewrite <- IHl by auto. unfold cone. rewrite filter_none; [now rewrite app_nil_r|].
    intros b B P. apply (two_sides p (fst b)); auto. eapply prefix_trans; [apply (node_region l u)|]; auto.
  - rewrite <- IHr by auto. unfold cone. rewrite filter_none; auto.
    intros b B P. apply (two_sides p (fst b)); auto. eapply prefix_trans; [apply (node_region r u)|]; auto.
Qed.

Lemma local_to_global_shape T : isValid T ->
  isMap (mapOf T) /\ isIncreasing (mapOf T) = true /\
  forall U, In U (subtreesOf T) ->
    (forall q, (forall b, In b (leavesOf U) -> q ⪯ fst b) <-> q ⪯ regionOf U) /\
    leavesOf U = cone (mapOf T) (regionOf U).
Proof.
  intros V. split; [now apply valid_isMap|]. destruct T as [t|]; [|easy]. simpl in *.
  split; [now apply leaves_increase|]. intros U I.
  split; [intros q; apply common_prefixes|]; eauto using node_valid, cone_identity.
Qed.

Lemma valid_well_formed t : isValidSubtree t -> isWellFormed t.
Proof. induction t; simpl; tauto. Qed.

End Shape.
