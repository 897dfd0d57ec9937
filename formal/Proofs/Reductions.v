(** How results of the form [claim or_collision reduction] combine. *)
From Rsmt.Model Require Export Hashing.
From Rsmt.Proofs Require Export Prefixes.

Section Reductions.
Context {suite : Suite}.

Lemma equalRoots_iff a b : equalRoots a b = true <-> a = b.
Proof.
  destruct a as [x|], b as [y|]; simpl; try easy. destruct (compareDigests x y); split; congruence.
Qed.

Lemma equalRoots_refl a : equalRoots a a = true.
Proof. now apply equalRoots_iff. Qed.

Lemma node_inDomain d p l r :
  inDomain (NodePreimage d p l r) = true <->
  d < keyBits /\ length p = d /\ isDigest l = true /\ isDigest r = true.
Proof. simpl. unfold isDepth, isRegion. rewrite !andb_true_iff, Nat.ltb_lt, Nat.eqb_eq. tauto. Qed.

Lemma reduce_weaken (P Q : Prop) f : P or_collision f -> (P -> Q) -> Q or_collision f.
Proof. destruct f; simpl; auto. Qed.

Lemma reduce_then (P Q : Prop) f g : P or_collision f -> (P -> Q or_collision g) -> Q or_collision orElse f g.
Proof. destruct f; simpl; auto. Qed.

Lemma reduce_absurd f : False or_collision f -> findsCollision f.
Proof. destruct f as [c|]; [now exists c | easy]. Qed.

(** Induction over a sequence, each step of which may end in a collision. *)
Lemma reduce_each {A} (items : list A) : forall (P : nat -> Prop) reduce,
  P 0 ->
  (forall i x, nth_error items i = Some x -> P i -> P (S i) or_collision reduce i x) ->
  (forall i, i <= length items -> P i) or_collision firstCollision reduce items.
Proof.
  induction items as [|x items IH]; intros P reduce Base Step; simpl.
  - intros i H. now inv H.
  - eapply reduce_then; [now apply (Step 0)|]. intros Next.
    eapply reduce_weaken; [apply (IH (fun i => P (S i))); auto; intros i; apply (Step (S i))|].
    intros H [|i] L; auto. apply H. lia.
Qed.

End Reductions.
