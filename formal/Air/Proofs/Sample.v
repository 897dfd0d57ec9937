(** The witness that the prover's own builder made meets every hypothesis of the closing statement. *)
From Rsmt.Model Require Import Terms.
From Rsmt.Proofs Require Import Representation.
From Rsmt.Air Require Import Poseidon2.
From Rsmt.Air.Proofs Require Import Checker Reading.
From Rsmt.Air.Export Require Import Airs Witness.

Definition sampleAir : air := nth airNumber admittedAirs [].

Lemma sample_admitted : In sampleAir admittedAirs.
Proof. apply nth_In, Nat.ltb_lt. reflexivity. Qed.

Lemma sample_satisfies : satisfies sampleAir publicValues traces.
Proof. apply checked_traces_satisfy. vm_cast_no_check (eq_refl true). Qed.

(* A goal that mentions the suite is never normalized: that would unfold the sponge on unknown inputs.
   The two sides of an equation are evaluated and compared. *)
Ltac evaluate_both_sides := lazymatch goal with |- _ = ?b => vm_cast_no_check (eq_refl b) end.

Lemma sample_tree_valid : isValid (treeOf recorded).
Proof.
  apply treeOf_valid. split; [apply forallb_forall; evaluate_both_sides|].
  assert (H : forall keys, nodup (list_eq_dec bool_dec) keys = keys -> NoDup keys).
  { intros keys <-. apply NoDup_nodup. }
  apply H. evaluate_both_sides.
Qed.

Lemma sample_old_root : digestOf (treeOf recorded) = publicOldRoot publicValues.
Proof. evaluate_both_sides. Qed.

Definition hasAllOpcodes (opcodes : list opcode) : bool :=
  match opcodes with
  | [OpO _ _ _ _; OpL; OpN _; OpOL _ _; OpL; OpN _; OpS _; OpN _; OpN _] => true
  | _ => false
  end.

Lemma all_opcodes opcodes : hasAllOpcodes opcodes = true -> exists d region l r k v c d1 d2 d3 d4,
  opcodes = [OpO d region l r; OpL; OpN d1; OpOL k v; OpL; OpN d2; OpS c; OpN d3; OpN d4].
Proof. intros H. do 10 (destruct opcodes as [|[] opcodes]; try discriminate H). now do 11 eexists. Qed.

Lemma sample_round :
  let R := readRound sampleAir publicValues traces in
  let T := treeOf recorded in
  (exists d region l r k v c d1 d2 d3 d4,
     transcript R = [OpO d region l r; OpL; OpN d1; OpOL k v; OpL; OpN d2; OpS c; OpN d3; OpN d4]) /\
  batch R = inserted /\ roundSoundness T R = None /\ digestOf (extend T inserted) = publicNewRoot publicValues.
Proof. cbv zeta. split; [apply all_opcodes|split; [|split]]; evaluate_both_sides. Qed.
