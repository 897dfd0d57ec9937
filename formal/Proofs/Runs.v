(** Theorem 3 and Corollary 2. *)
From Rsmt.Proofs Require Export Update Sequences.

Section Runs.
Context {suite : Suite}.

Lemma runMapAt_next run i x :
  nth_error run i = Some x -> runMapAt run (S i) = runMapAt run i ++ [(newKey x, newValue x)].
Proof. intros H. unfold runMapAt. now rewrite (firstn_next _ _ _ H), map_app. Qed.

Lemma run_records run j i x : nth_error run j = Some x -> j < i -> In (newKey x, newValue x) (runMapAt run i).
Proof.
  intros H L. apply (in_map (fun x => (newKey x, newValue x))), (firstn_grows _ (S j)); auto.
  rewrite (firstn_next _ _ _ H). auto with datatypes.
Qed.

Lemma run_soundness run : isCertifiedRun run ->
  (forall i, i <= length run -> isMap (runMapAt run i) /\ runRootAt run i = digestOf (treeOf (runMapAt run i)))
  or_collision runSoundness run.
Proof.
  intros Certified. apply reduce_each.
  { split; [apply isMap_nil|]. symmetry. exact (f_equal digestOf (proj2 (treeOf_empty _ isMap_nil) eq_refl)). }
  intros i [k v C r] At [H Root]. cbn [absence]. destruct (Certified _ _ _ _ _ At) as (D & V & Next). rewrite Root in V.
  eapply reduce_weaken; [eapply absence_is_descent; eauto|]. intros (-> & _ & G). specialize (G v D).
  rewrite (runMapAt_next _ _ _ At). split; auto. destruct (derived_certifies _ _ _ G) as [_ E].
  unfold runRootAt. cbn [nth]. rewrite (nth_mapped _ _ _ _ _ At). simpl. congruence.
Qed.

Lemma run_is_append_only run : isCertifiedRun run ->
  (forall j k v C r, nth_error run j = Some (Insertion k v C r) ->
     (forall i, j < i <= length run -> In (k, v) (mapOf (treeOf (runMapAt run i)))) /\
     treeOf (runMapAt run (1 + j)) = insert (treeOf (runMapAt run j)) k v /\
     (forall t, treeOf (runMapAt run j) = Some t -> overwrites t k = false))
  or_collision runSoundness run.
Proof.
  intros Certified. eapply reduce_weaken; [now apply run_soundness|]. intros Sound j k v C r At. split.
  - intros i [L U]. apply in_treeOf; [now apply Sound | now apply (run_records _ _ _ _ At)].
  - destruct (Sound (S j)) as [H _]; [eapply nth_error_bound, At|]. cbn [plus].
    rewrite (runMapAt_next _ _ _ At) in *. split; [symmetry; now apply insertion_canonicity|].
    intros t E. apply (never_overwrites _ _ _ _ H E).
Qed.

Lemma denied_in_run run i k denial :
  isCertifiedRun run -> i <= length run -> In k (keysOf (runMapAt run i)) ->
  verifyCertificate (runRootAt run i) k denial = Some NonInclusion ->
  findsCollision (deniedInRun run i denial).
Proof.
  intros Certified L Recorded V. apply reduce_absurd. eapply reduce_then; [now apply run_soundness|].
  intros Sound. destruct (Sound i L) as [H Root]. rewrite Root in V.
  eapply reduce_weaken; [eapply certificate_soundness; eauto|]. now intros [].
Qed.

End Runs.
