(** Theorem 6, Corollaries 3 to 6, and Definition 2. *)
From Rsmt.Model Require Export Histories InCircuit.
From Rsmt.Proofs Require Export Soundness Update Sequences.

Section Chains.
Context {suite : Suite}.

Lemma mapAt_grows history i j : i <= j -> preserves (mapAt history i) (mapAt history j).
Proof. intros L b (R & I & B)%in_flat_map. apply in_flat_map. eauto using firstn_grows. Qed.

Lemma history_soundness history :
  isCertifiedHistory history -> isAppendOnlyConsistent history or_collision historySoundness history.
Proof.
  intros Certified. apply reduce_each.
  { split; [apply isMap_nil|]. symmetry. exact (f_equal digestOf (proj2 (treeOf_empty _ isMap_nil) eq_refl)). }
  intros i R At [H Root]. destruct (Certified _ _ At) as [Old V].
  eapply reduce_weaken; [apply round_soundness; auto using treeOf_valid; congruence|].
  intros (T' & V' & New & _ & P). unfold equalMaps in P. rewrite treeOf_holds in P by auto.
  unfold rootAt, mapAt. cbn [nth]. rewrite (nth_mapped _ _ _ _ _ At), (firstn_next _ _ _ At), flat_map_app.
  simpl. rewrite app_nil_r. split; [apply (isMap_perm _ _ P), valid_isMap, V'|].
  rewrite <- New. f_equal. now apply treeOf_unique.
Qed.

Lemma believe_with_map history i k C answer :
  isCertifiedHistory history -> i <= length history -> verifyCertificate (rootAt history i) k C = Some answer ->
  isMap (mapAt history i) /\ isTrueOf (mapAt history i) k answer or_collision collisionIn history i C.
Proof.
  intros Certified L V. eapply reduce_then; [now apply history_soundness|]. intros Sound.
  destruct (Sound i L) as [H Root]. rewrite Root in V.
  eapply reduce_weaken; [eapply certificate_soundness; eauto | tauto].
Qed.

Lemma believe history i k C answer :
  isCertifiedHistory history -> i <= length history -> verifyCertificate (rootAt history i) k C = Some answer ->
  isTrueOf (mapAt history i) k answer or_collision collisionIn history i C.
Proof. intros. eapply reduce_weaken; [eapply believe_with_map; eauto | tauto]. Qed.

Lemma unicity history i j k v v' C C' :
  isCertifiedHistory history -> i <= length history -> j <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  verifyCertificate (rootAt history j) k C' = Some (Inclusion v') ->
  v = v' or_collision orElse (collisionIn history i C) (collisionIn history j C').
Proof.
  intros Certified Li Lj V V'. eapply reduce_then; [eapply believe_with_map; eauto|]. intros [[_ Hi] I].
  eapply reduce_weaken; [eapply believe_with_map; eauto|]. intros [[_ Hj] J].
  enough ((k, v) = (k, v')) by congruence. destruct (Nat.le_ge_cases i j) as [L|L].
  - apply (one_binding_a_key _ _ _ Hj); auto. now apply (mapAt_grows _ _ _ L).
  - apply (one_binding_a_key _ _ _ Hi); auto. now apply (mapAt_grows _ _ _ L).
Qed.

Lemma no_out_of_batch_binding history i k v C :
  isCertifiedHistory history -> i <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  (exists R, In R (firstn i history) /\ In (k, v) (batch R)) or_collision collisionIn history i C.
Proof. intros. eapply reduce_weaken; [eapply believe; eauto | apply in_flat_map]. Qed.

Lemma no_false_non_inclusion history i j k v C C' :
  isCertifiedHistory history -> i <= j <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  verifyCertificate (rootAt history j) k C' = Some NonInclusion ->
  findsCollision (orElse (collisionIn history i C) (collisionIn history j C')).
Proof.
  intros Certified [L U] V V'. apply reduce_absurd. eapply reduce_then; [eapply believe; eauto; lia|].
  intros I%(mapAt_grows _ _ _ L). eapply reduce_weaken; [eapply believe; eauto|].
  intros []. apply in_keysOf. eauto.
Qed.

Lemma serve history i k : isCertifiedHistory history -> i <= length history -> isKey k = true ->
  let M := mapAt history i in let C := certify (treeOf M) k in
  (exists answer, verifyCertificate (rootAt history i) k C = Some answer /\ isTrueOf M k answer) /\
  match C with None => M = [] | Some C => fst (terminal C) = k <-> In k (keysOf M) end
  or_collision historySoundness history.
Proof.
  intros Certified L K M C. eapply reduce_weaken; [now apply history_soundness|]. intros Sound.
  destruct (Sound i L) as [H ->]. split; [now apply certificate_completeness|].
  destruct (certify_is_true M k H) as [A I]. fold C in A, I. destruct C as [C|]; auto.
  split; [intros <-; now apply key_in|]. simpl in A. now destruct (equalBits_spec k (fst (terminal C))).
Qed.

Lemma in_circuit_statement T B T' :
  isValid T' -> isDisjointUnion (mapOf T) B (mapOf T') -> meetsInCircuitStatement T T'.
Proof.
  intros V [_ P]. unfold equalMaps in P. split; [intros b I; rewrite P; auto using in_or_app|].
  destruct T' as [t|]; [|easy]. intros [k v] I. unfold isPlaced; simpl. f_equal. now apply descent_finds.
Qed.

End Chains.
