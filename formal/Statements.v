(** The results of the paper, in the terms of Model/. *)
From Rsmt.Model Require Import Terms.

Section Statements.
Context {suite : Suite}.

(** What Theorem 4 claims. This is a definition: its proof is not here yet. *)
Definition theorem_4_claim : Prop := forall T R,
  isValid T -> digestOf T = oldRoot R -> verifyTranscript R = true ->
  (exists T', isValid T' /\ digestOf T' = newRoot R /\ isDisjointUnion (mapOf T) (batch R) (mapOf T'))
  or_collision roundSoundness T R.

End Statements.
