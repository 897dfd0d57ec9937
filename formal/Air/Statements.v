(** The seven tables enforce Algorithm 2.

    To know what is claimed, read this file, Language.v, Poseidon2.v and the model. [admittedAirs] is written
    by scripts/export.ts from the verifier's own tables and limits. Of [readRound] it matters only that it is a
    program: a round that merely exists would give a collision that merely exists. *)
From Rsmt.Model Require Import Terms.
From Rsmt.Air Require Import Poseidon2.
From Rsmt.Air.Export Require Import Airs.
From Rsmt.Air.Export Require Witness.
From Rsmt.Air.Proofs Require Import Reading Closing Encoding Sample.

(** Traces of an admitted shape that satisfy every rule and balance every bus hold a batch that is not empty,
    and a transcript that Algorithm 2 accepts for the public roots, under the [poseidon2] suite.
    @statement Algorithm 2 (alg:stackverify) *)
Theorem tables_enforce_algorithm_2 : forall a publicValues traces,
  In a admittedAirs -> satisfies a publicValues traces ->
  let R := readRound a publicValues traces in
  oldRoot R = publicOldRoot publicValues /\ newRoot R = publicNewRoot publicValues /\
  batch R <> [] /\ verifyTranscript R = true.
Proof. exact round_accepted. Qed.

(** The closing statement. If the old root is that of a valid tree, the new root is that of the same tree with
    fresh bindings added, or else the reduction of Theorem 4 returns a collision of the sponge.
    @statement Theorem 4 (thm:round) *)
Theorem tables_only_add : forall a publicValues traces T,
  In a admittedAirs -> satisfies a publicValues traces ->
  isValid T -> digestOf T = publicOldRoot publicValues ->
  let R := readRound a publicValues traces in
  batch R <> [] /\
  ((exists T', isValid T' /\ digestOf T' = publicNewRoot publicValues /\
               isDisjointUnion (mapOf T) (batch R) (mapOf T'))
   or_collision roundSoundness T R).
Proof. exact tree_only_grows. Qed.

(** A collision of the suite is one of the sponge. The sponge has no padding, so blocks count as different
    only if they differ as field elements, once each is filled up with zeros. *)
Theorem collisions_are_of_the_sponge : forall x y, isCollision (x, y) ->
  map filledUp (blocksOf x) <> map filledUp (blocksOf y) /\ spongeDigest (blocksOf x) = spongeDigest (blocksOf y).
Proof. exact sponge_collision. Qed.

(** The public roots are those that the verifier put into the public values. *)
Theorem public_values_name_the_roots : forall old new,
  (forall c, old = Some c -> isDigest c = true) -> isDigest new = true ->
  publicOldRoot (publicValuesOf old new) = old /\ publicNewRoot (publicValuesOf old new) = Some new.
Proof. exact public_roots. Qed.

(** The known answer of Plonky3's Poseidon2 over BabyBear, at width 16. *)
Theorem poseidon2_known_answer :
  permute [894848333; 1437655012; 1200606629; 1690012884; 71131202; 1749206695; 1717947831; 120589055;
           19776022; 42382981; 1831865506; 724844064; 171220207; 1299207443; 227047920; 1783754913]
  = [516096821; 90309867; 1101817252; 1660784290; 360715097; 1789519026; 1788910906; 563338433;
     319524748; 1741414159; 1650859320; 894311162; 1121347488; 1692793758; 1052633829; 1344246938].
Proof. vm_compute. reflexivity. Qed.

(** The hypotheses can be met: by the traces that the prover's builder makes for two keys added to four. *)
Theorem builder_meets_hypotheses :
  In sampleAir admittedAirs /\ satisfies sampleAir Witness.publicValues Witness.traces /\
  isValid (treeOf Witness.recorded) /\ digestOf (treeOf Witness.recorded) = publicOldRoot Witness.publicValues.
Proof. exact (conj sample_admitted (conj sample_satisfies (conj sample_tree_valid sample_old_root))). Qed.

(** Those traces hold all five opcodes and the batch that was inserted, and yield no collision. Their new root
    is the one that the model computes. *)
Theorem builder_round :
  let R := readRound sampleAir Witness.publicValues Witness.traces in
  let T := treeOf Witness.recorded in
  (exists d region l r k v c d1 d2 d3 d4,
     transcript R = [OpO d region l r; OpL; OpN d1; OpOL k v; OpL; OpN d2; OpS c; OpN d3; OpN d4]) /\
  batch R = Witness.inserted /\ roundSoundness T R = None /\
  digestOf (extend T Witness.inserted) = publicNewRoot Witness.publicValues.
Proof. exact sample_round. Qed.
