(** Facts about maps, and about the order of their keys. *)
From Rsmt.Model Require Export Maps.
From Rsmt.Proofs Require Export Prefixes.

Section Sorting.
Context {suite : Suite}.
Implicit Types (M B : list binding) (b c : binding).

Lemma isBinding_length b : isBinding b = true -> length (fst b) = keyBits.
Proof. intros [H _]%andb_true_iff. now apply Nat.eqb_eq. Qed.

Lemma in_cone M q b : In b (cone M q) <-> In b M /\ q ⪯ fst b.
Proof. apply (filter_In (fun b : binding => hasPrefix (fst b) q)). Qed.

Lemma cone_app M B q : cone (M ++ B) q = cone M q ++ cone B q.
Proof. apply filter_app. Qed.

Lemma in_keysOf M k : In k (keysOf M) <-> exists v, In (k, v) M.
Proof.
  unfold keysOf. rewrite in_map_iff. split; [intros [[? v] [<- ?]] | intros [v ?]; exists (k, v)]; eauto.
Qed.

Lemma key_in M b : In b M -> In (fst b) (keysOf M).
Proof. apply in_map. Qed.

Lemma one_binding_a_key M b c : hasDistinctKeys M -> In b M -> In c M -> fst b = fst c -> b = c.
Proof.
  induction M as [|a M IH]; [easy|]. intros H. inv H. intros [->|Hb] [->|Hc] E; auto; exfalso.
  - apply key_in in Hc. now rewrite <- E in Hc.
  - apply key_in in Hb. now rewrite E in Hb.
Qed.

Lemma isMap_perm M M' : Permutation M M' -> isMap M -> isMap M'.
Proof.
  intros P [D K]. split.
  - intros b H. apply D. now rewrite P.
  - eapply Permutation_NoDup; [apply Permutation_map, P | exact K].
Qed.

Lemma isMap_nil : isMap [].
Proof. split; [easy | constructor]. Qed.

Lemma isMap_cons b M : isMap (b :: M) <-> isBinding b = true /\ ~ In (fst b) (keysOf M) /\ isMap M.
Proof.
  unfold isMap, hasDistinctKeys; simpl. rewrite NoDup_cons_iff. intuition (subst; auto).
Qed.

Lemma isMap_snoc b M : isMap (M ++ [b]) <-> isBinding b = true /\ ~ In (fst b) (keysOf M) /\ isMap M.
Proof. rewrite <- isMap_cons. split; apply isMap_perm; [symmetry|]; apply Permutation_cons_append. Qed.

Lemma isMap_filter f M : isMap M -> isMap (filter f M).
Proof.
  induction M as [|b M IH]; simpl; auto. intros (D & F & H)%isMap_cons.
  destruct (f b); auto. apply isMap_cons. split; [|split]; auto.
  intros [v [G _]%filter_In]%in_keysOf. apply F, in_keysOf; eauto.
Qed.

Lemma isMap_app M B : isMap (M ++ B) -> isMap M /\ isMap B /\ forall b, In b M -> ~ In (fst b) (keysOf B).
Proof.
  induction M as [|b M IH]; simpl; [auto using isMap_nil|].
  rewrite !isMap_cons. unfold keysOf in *. rewrite map_app, in_app_iff.
  intros (D & F & (HM & HB & X)%IH). split; [tauto|]. split; auto. intros c [<-|H]; auto.
Qed.

Lemma equalMaps_iff M M' : isMap M -> isMap M' -> (forall b, In b M <-> In b M') -> Permutation M M'.
Proof. intros [_ H] [_ H']. apply NoDup_Permutation; eapply NoDup_map_inv; eassumption. Qed.

Lemma increasing_cons b B :
  isIncreasing (b :: B) = true <->
  (forall c, In c B -> precedes (fst b) (fst c) = true) /\ isIncreasing B = true.
Proof.
  revert b; induction B as [|a B IH]; intros b; [easy|].
  change (isIncreasing (b :: a :: B)) with (precedes (fst b) (fst a) && isIncreasing (a :: B)).
  rewrite andb_true_iff. split; intros [H G]; split; auto with datatypes.
  apply IH in G as [G _]. intros c [<-|I]; eauto using precedes_trans.
Qed.

Lemma increasing_sides p M B :
  (forall b, In b M -> p ++ [false] ⪯ fst b) -> (forall b, In b B -> p ++ [true] ⪯ fst b) ->
  isIncreasing M = true -> isIncreasing B = true -> isIncreasing (M ++ B) = true.
Proof.
  intros L R HM HB. induction M as [|b M IH]; auto. apply increasing_cons in HM as [H HM].
  apply increasing_cons. split; auto with datatypes.
  intros c [I|I]%in_app_iff; auto. apply (precedes_sides p); auto with datatypes.
Qed.

Lemma increasing_distinct B : isIncreasing B = true -> hasDistinctKeys B.
Proof.
  induction B as [|b B IH]; [constructor|]. intros [H G]%increasing_cons. constructor; [|now apply IH].
  intros [v I%H]%in_keysOf. now apply precedes_irrefl in I.
Qed.

Lemma increasing_unique M B : isIncreasing M = true -> isIncreasing B = true -> Permutation M B -> M = B.
Proof.
  revert B; induction M as [|b M IH]; intros B HM HB P; [now apply Permutation_nil in P|].
  destruct B as [|c B]; [now apply Permutation_sym, Permutation_nil in P|].
  apply increasing_cons in HM as [Lb HM], HB as [Lc HB].
  assert (b = c) as ->; [|f_equal; eauto using Permutation_cons_inv].
  assert (In b (c :: B)) as [|Ib] by (rewrite <- P; now left); auto.
  assert (In c (b :: M)) as [|Ic] by (rewrite P; now left); auto.
  exfalso. eapply precedes_irrefl, precedes_trans; eauto.
Qed.

Lemma insertByKey_perm b B : Permutation (insertByKey b B) (b :: B).
Proof. induction B as [|c B IH]; simpl; auto. destruct (precedes _ _); auto. rewrite IH. constructor. Qed.

Lemma sortedByKey_perm B : Permutation (sortedByKey B) B.
Proof. induction B; simpl; auto. rewrite insertByKey_perm. auto. Qed.

Lemma insertByKey_increasing b B :
  ~ In (fst b) (keysOf B) -> isIncreasing B = true -> isIncreasing (insertByKey b B) = true.
Proof.
  induction B as [|c B IH]; auto. intros F H. cbn [insertByKey]. simpl in F.
  destruct (precedes _ _) eqn:E.
  - apply increasing_cons in H as [L H]. apply increasing_cons. split; auto.
    intros a. rewrite insertByKey_perm. intros [<-|]; auto.
  - apply andb_true_iff. split; auto using precedes_total.
Qed.

Lemma sortedByKey_increasing B : hasDistinctKeys B -> isIncreasing (sortedByKey B) = true.
Proof.
  induction B as [|b B IH]; auto. intros H. inv H. apply insertByKey_increasing; auto.
  unfold keysOf. now rewrite (Permutation_map _ (sortedByKey_perm B)).
Qed.

Lemma sortedByKey_unique M B : isIncreasing M = true -> Permutation M B -> sortedByKey B = M.
Proof.
  intros H P. apply increasing_unique; auto; [|now rewrite sortedByKey_perm].
  apply sortedByKey_increasing. eapply Permutation_NoDup; [apply Permutation_map, P|].
  now apply increasing_distinct.
Qed.

End Sorting.
