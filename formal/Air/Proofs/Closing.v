(** From the root's term to Algorithm 2, by Lemma 5, and on to the trees, by Theorem 4. *)
From Rsmt.Proofs Require Import Soundness.
From Rsmt.Air.Proofs Require Import Senders Reading PostOrder.

Lemma round_accepted a publicValues traces : In a admittedAirs -> satisfies a publicValues traces ->
  let R := readRound a publicValues traces in
  oldRoot R = publicOldRoot publicValues /\ newRoot R = publicNewRoot publicValues /\
  batch R <> [] /\ verifyTranscript R = true.
Proof.
  intros listed%admitted_well_listed satisfied. split; [reflexivity|]. split; [reflexivity|].
  destruct (round_is_a_term (conj listed satisfied)) as (P & ok & some & ->).
  split; [exact some|exact (ok_term_verifies P ok some)].
Qed.

Lemma tree_only_grows a publicValues traces T : In a admittedAirs -> satisfies a publicValues traces ->
  isValid T -> digestOf T = publicOldRoot publicValues ->
  let R := readRound a publicValues traces in
  batch R <> [] /\
  ((exists T', isValid T' /\ digestOf T' = publicNewRoot publicValues /\
    isDisjointUnion (mapOf T) (batch R) (mapOf T'))
   or_collision roundSoundness T R).
Proof.
  intros listed satisfied valid root.
  destruct (round_accepted _ _ _ listed satisfied) as (old & new & some & accepted).
  rewrite <- old in root. rewrite <- new. split; [exact some|exact (round_soundness T _ valid root accepted)].
Qed.
