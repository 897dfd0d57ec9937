(** Lemma 4, Theorem 2 and Corollary 1. *)
From Rsmt.Model Require Export Insertion.
From Rsmt.Proofs Require Export Descent.

(** Where a key leaves a region, it parts from every key in that region. *)
Lemma parting k : forall p, hasPrefix k p = false -> length p <= length k ->
  let d := commonPrefixLength k p in
  d < length p /\ prefix k d ++ [negb (bitAt k d)] ⪯ p /\ forall k', p ⪯ k' -> commonPrefixLength k k' = d.
Proof.
  induction k as [|a k IH]; intros [|b p]; simpl; try easy. intros H L.
  assert (bitAt_S : forall d, bitAt (a :: k) (S d) = bitAt k d) by easy.
  destruct a, b; simpl in *; try destruct (IH p H) as (D & P & K); try lia;
    (split; [lia | split; [easy|]]); intros [|[] k']; simpl; auto; easy.
Qed.

Lemma common_prefix_bound p : forall x y, p ⪯ x -> p ⪯ y -> length p <= commonPrefixLength x y.
Proof.
  intros x y [s ->]%hasPrefix_iff [t ->]%hasPrefix_iff. induction p; simpl; rewrite ?eqb_reflx; lia.
Qed.

Section Update.
Context {suite : Suite}.
Implicit Types (t : subtree) (M : list binding).

Lemma insertInto_outside t k v : hasPrefix k (regionOf t) = false ->
  insertInto t k v = junctionAlong Junction k (commonPrefixLength k (regionOf t)) (Leaf k v) t.
Proof. destruct t; simpl; now intros ->. Qed.

(** Induction along the way that insertion takes with a fresh key. *)
Lemma insertion_ind k v (P : subtree -> subtree -> Prop) :
  length k = keyBits ->
  (forall t d, isValidSubtree t -> d < depthOf t -> prefix k d ++ [negb (bitAt k d)] ⪯ regionOf t ->
     (forall k', regionOf t ⪯ k' -> commonPrefixLength k k' = d) ->
     P t (junctionAlong Junction k d (Leaf k v) t)) ->
  (forall d p l r l', isValidSubtree (Junction d p l r) -> p ++ [false] ⪯ k -> P l l' ->
     P (Junction d p l r) (Junction d p l' r)) ->
  (forall d p l r r', isValidSubtree (Junction d p l r) -> p ++ [true] ⪯ k -> P r r' ->
     P (Junction d p l r) (Junction d p l r')) ->
  forall t, isValidSubtree t -> overwrites t k = false -> P t (insertInto t k v).
Proof.
  intros K Split Left Right.
  assert (Outside : forall t, isValidSubtree t -> hasPrefix k (regionOf t) = false -> P t (insertInto t k v)).
  { intros t V H. rewrite insertInto_outside by auto. pose proof (region_length t V). pose proof (depth_bound t V).
    destruct (parting _ _ H) as (D & S & C); [lia|]. apply Split; auto. lia. }
  induction t as [k' v'|d p l IHl r IHr]; intros V F; simpl in F.
  - rewrite andb_true_r in F. auto.
  - destruct (hasPrefix k p) eqn:H; auto. simpl in *. rewrite H. pose proof V as (D & <- & _ & _ & Vl & Vr).
    apply prefix_extend in H; [|lia]. destruct (bitAt k _); auto.
Qed.

Lemma fresh_never_overwrites t k : isValidSubtree t -> length k = keyBits -> ~ In k (keysOf (leavesOf t)) ->
  overwrites t k = false.
Proof.
  intros V K. induction t as [k' v'|d p l IHl r IHr]; simpl.
  - destruct (hasPrefix k k') eqn:H; auto. intros []. left. apply isBinding_length in V.
    apply prefix_whole; auto. simpl in V. lia.
  - unfold keysOf. rewrite map_app, in_app_iff. intros F. simpl in V.
    rewrite IHl, IHr by tauto. now destruct (hasPrefix k p), (bitAt k d).
Qed.

Lemma insertInto_extends t k v : isBinding (k, v) = true -> isValidSubtree t -> overwrites t k = false ->
  isValidSubtree (insertInto t k v) /\ Permutation (leavesOf (insertInto t k v)) ((k, v) :: leavesOf t).
Proof.
  intros B. pose proof (isBinding_length _ B) as K. simpl in K.
  apply (insertion_ind k v (fun t t' => isValidSubtree t' /\ Permutation (leavesOf t') ((k, v) :: leavesOf t)));
    auto; clear t.
  - intros t d V D Far _. pose proof (depth_bound t V).
    assert (Near : prefix k d ++ [bitAt k d] ⪯ k) by (apply prefix_next; lia).
    assert (L : length (prefix k d) = d) by (apply length_prefix; lia).
    unfold junctionAlong. destruct (bitAt k d); (split; [rewrite <- L at 1; now apply valid_junction|]); auto.
    symmetry. apply Permutation_cons_append.
  - intros d p l r l' (-> & Vl & Vr & L & R)%junction_sides S [V' E]. split; [|simpl; now rewrite E].
    apply valid_junction; auto; apply common_prefixes; auto. intros b. rewrite E. intros [<-|]; auto.
  - intros d p l r r' (-> & Vl & Vr & L & R)%junction_sides S [V' E].
    split; [|simpl; rewrite E; symmetry; apply Permutation_middle].
    apply valid_junction; auto; apply common_prefixes; auto. intros b. rewrite E. intros [<-|]; auto.
Qed.

Lemma never_overwrites M k v t : isMap (M ++ [(k, v)]) -> treeOf M = Some t ->
  isBinding (k, v) = true /\ isValidSubtree t /\ overwrites t k = false.
Proof.
  intros (B & F & H)%isMap_snoc E. pose proof (treeOf_valid M H) as V. pose proof (treeOf_holds M H) as P.
  rewrite E in *. repeat split; auto. apply fresh_never_overwrites; auto; [apply (isBinding_length _ B)|].
  unfold keysOf. now rewrite (Permutation_map fst P).
Qed.

Lemma insertion_canonicity M k v : isMap (M ++ [(k, v)]) -> insert (treeOf M) k v = treeOf (M ++ [(k, v)]).
Proof.
  intros H. pose proof H as (B & _ & P%treeOf_holds)%isMap_snoc. unfold insert.
  destruct (treeOf M) as [t|] eqn:E.
  - destruct (never_overwrites _ _ _ _ H E) as (_ & V & F), (insertInto_extends t k v B V F) as [V' L].
    apply treeOf_unique; auto. simpl in *. rewrite L, P. apply Permutation_cons_append.
  - apply treeOf_unique; auto. now rewrite <- P.
Qed.

(** A step above the depth at which the keys part carries over to the derived certificate. *)
Lemma derived_snoc C D k v d s :
  d < commonPrefixLength k (fst (terminal C)) -> derivedCertificate (Some C) k v = Some D ->
  derivedCertificate (Some (Path (steps C ++ [(d, s)]) (terminal C))) k v = Some (Path (steps D ++ [(d, s)]) (terminal D)).
Proof.
  unfold derivedCertificate. cbn [steps terminal]. set (e := commonPrefixLength _ _). intros L.
  rewrite forallb_app, !filter_app. destruct (negb (equalBits _ _)), (forallb (fun s => negb (fst s =? e)) (steps C)); try easy.
  intros [= <-]. cbn [forallb filter fst].
  destruct (Nat.eqb_spec d e), (Nat.ltb_spec e d), (Nat.ltb_spec d e); try lia. simpl. now rewrite app_nil_r.
Qed.

Lemma derived_is_descent t k v : length k = keyBits -> isValidSubtree t -> overwrites t k = false ->
  derivedCertificate (Some (descend t k)) k v = Some (descend (insertInto t k v) k).
Proof.
  intros K. apply (insertion_ind k v (fun t t' => derivedCertificate (Some (descend t k)) k v = Some (descend t' k)));
    auto; clear t.
  - intros t d V D Far Parts. pose proof (leaves_extend _ _ V (terminal_is_leaf t k)) as Below.
    assert (Deep : forall s, In s (steps (descend t k)) -> d < fst s) by (intros s ?%descent_depths; auto; lia).
    unfold derivedCertificate. rewrite (Parts _ Below). destruct (equalBits_spec k (fst (terminal (descend t k)))) as [E|_].
    { rewrite <- E in Below. apply (prefix_trans _ _ _ Far), side_of in Below. apply depth_bound in V.
      rewrite length_prefix in Below by lia. now destruct (bitAt k d). }
    rewrite (proj2 (forallb_forall _ _)), filter_all, filter_none, path_eta, descent_digest; auto.
    + unfold junctionAlong. destruct (bitAt k d) eqn:S; simpl; now rewrite S.
    + intros s ?%Deep ?%Nat.ltb_lt. lia.
    + intros s ?%Deep. now apply Nat.ltb_lt.
    + intros s ?%Deep. apply negb_true_iff, Nat.eqb_neq. lia.
  - intros d p l r l' (-> & _ & _ & L & _)%junction_sides S IH. cbn [descend]. rewrite (side_of _ _ _ S).
    apply derived_snoc; auto. pose proof (common_prefix_bound _ _ _ S (L _ (terminal_is_leaf l k))) as Bound.
    rewrite app_length in Bound. simpl in Bound. lia.
  - intros d p l r r' (-> & _ & _ & _ & R)%junction_sides S IH. cbn [descend]. rewrite (side_of _ _ _ S).
    apply derived_snoc; auto. pose proof (common_prefix_bound _ _ _ S (R _ (terminal_is_leaf r k))) as Bound.
    rewrite app_length in Bound. simpl in Bound. lia.
Qed.

Lemma derived_certifies M k v : isMap (M ++ [(k, v)]) ->
  let C := certify (treeOf M) k in let T' := treeOf (M ++ [(k, v)]) in
  derivedCertificate C k v = certify T' k /\ nextRoot C k v = Some (digestOf T').
Proof.
  intros H C T'. assert (D : derivedCertificate C k v = certify T' k).
  { subst C T'. rewrite <- insertion_canonicity by auto. destruct (treeOf M) as [t|] eqn:E; auto.
    destruct (never_overwrites _ _ _ _ H E) as (B%isBinding_length & V & F). now apply derived_is_descent. }
  split; auto. unfold nextRoot. rewrite D. pose proof (treeOf_valid _ H) as V. subst T'.
  rewrite <- insertion_canonicity in * by auto. simpl. now rewrite descent_digest.
Qed.

Lemma absence_is_descent M k C :
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some NonInclusion ->
  C = certify (treeOf M) k /\ ~ In k (keysOf M) /\ (forall v, isValue v = true -> isMap (M ++ [(k, v)]))
  or_collision certificateSoundness M C.
Proof.
  intros H V. eapply reduce_weaken; [eapply certificate_is_descent; eauto|]. intros ->.
  apply verifies_certificate_iff in V as (K & _ & A & _). destruct (certify_is_true M k H) as [F _].
  rewrite <- A in F. split; [|split]; auto. intros v D. apply isMap_snoc. unfold isBinding; simpl. now rewrite K.
Qed.

Lemma single_insertion_update M k C :
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some NonInclusion ->
  ~ In k (keysOf M) /\ (forall v, isValue v = true -> nextRoot C k v = Some (digestOf (treeOf (M ++ [(k, v)]))))
  or_collision certificateSoundness M C.
Proof.
  intros H V. eapply reduce_weaken; [eapply absence_is_descent; eauto|]. intros (-> & F & Grows).
  split; auto. intros v D. now apply derived_certifies, Grows.
Qed.

Lemma one_true_answer M k v answer : isMap M -> In (k, v) M -> isTrueOf M k answer -> answer = Inclusion v.
Proof.
  intros [_ H] I. destruct answer as [v'|]; simpl; [intros I' | intros []; apply in_keysOf; eauto].
  now injection (one_binding_a_key _ _ _ H I I' eq_refl) as ->.
Qed.

Lemma derived_inclusion M k v C :
  isMap M -> isValue v = true -> verifyCertificate (digestOf (treeOf M)) k C = Some NonInclusion ->
  let derived := derivedCertificate C k v in
  derived = certify (treeOf (M ++ [(k, v)])) k /\
  (exists r, nextRoot C k v = Some r /\ verifyCertificate r k derived = Some (Inclusion v))
  or_collision certificateSoundness M C.
Proof.
  intros H D V derived. subst derived. eapply reduce_weaken; [eapply absence_is_descent; eauto|].
  intros (-> & _ & G). specialize (G v D). destruct (derived_certifies _ _ _ G) as [-> ->].
  split; auto. eexists; split; auto. apply verifies_certificate_iff in V as [K _].
  destruct (certificate_completeness _ k G K) as [(answer & -> & T) _].
  f_equal. eapply one_true_answer; eauto with datatypes.
Qed.

End Update.
