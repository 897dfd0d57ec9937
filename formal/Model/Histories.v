(** Chains of rounds from the empty tree, as in spec/8-histories. Round i is at index i − 1. *)
From Rsmt.Model Require Export Terms Certificates.

Section Histories.
Context {suite : Suite}.

(** r_i, and M_i = B_1 ⊎ … ⊎ B_i *)
Definition rootAt (history : list round) (i : nat) : root := nth i (None :: map newRoot history) None.
Definition mapAt (history : list round) (i : nat) : list binding := flat_map batch (firstn i history).

(** Each round starts where the last one ended, and Algorithm 2 accepts it.
    @statement Definition 9 (def:aoc) *)
Definition isCertifiedHistory (history : list round) : Prop :=
  forall i R, nth_error history i = Some R -> oldRoot R = rootAt history i /\ verifyTranscript R = true.

(** No key occurs in two batches, or twice in one, and each root commits to the batches so far.
    @statement Definition 9 (def:aoc) *)
Definition isAppendOnlyConsistent (history : list round) : Prop :=
  forall i, i <= length history ->
    isMap (mapAt history i) /\ rootAt history i = digestOf (treeOf (mapAt history i)).

(** The reduction of Theorem 6. *)
Definition historySoundness (history : list round) : option collision :=
  firstCollision (fun i R => roundSoundness (treeOf (mapAt history i)) R) history.

(** The reduction of Corollaries 3 to 6, for a certificate against r_i. *)
Definition collisionIn (history : list round) (i : nat) (C : certificate) : option collision :=
  orElse (historySoundness history) (certificateSoundness (mapAt history i) C).

End Histories.
