(** The results of the paper, in the terms of Model/. *)
From Rsmt.Model Require Import Terms.
From Rsmt.Proofs Require Soundness.

Section Statements.
Context {suite : Suite}.

Theorem theorem_4 : forall T R,
  isValid T -> digestOf T = oldRoot R -> verifyTranscript R = true ->
  (exists T', isValid T' /\ digestOf T' = newRoot R /\ isDisjointUnion (mapOf T) (batch R) (mapOf T'))
  or_collision roundSoundness T R.
Proof. exact Soundness.round_soundness. Qed.

End Statements.
