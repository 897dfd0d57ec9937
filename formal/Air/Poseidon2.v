(** The [poseidon2] suite, as in spec/primitives and spec/1-hashing/suites.ts, and the public values that
    name two of its roots. A digest is a list of eight words, and a key or a value a list of 256 bits. *)
From Rsmt.Model Require Export Hashing.
From Rsmt.Air Require Export Language.
From Rsmt.Air.Export Require Import Constants.

(** * The permutation *)

Fixpoint dot (a b : list Z) : Z :=
  match a, b with
  | x :: a, y :: b => x * y + dot a b
  | _, _ => 0
  end.

Definition matrix (entry : nat -> nat -> Z) : list (list Z) :=
  map (fun i => map (entry i) (seq 0 16)) (seq 0 16).

(** Blocks of the circulant matrix (2 3 1 1), doubled on the diagonal. *)
Definition fullMatrix : list (list Z) :=
  matrix (fun i j => (if (i / 4 =? j / 4)%nat then 2 else 1) * nth ((16 + j - i) mod 4) [2; 3; 1; 1] 0).

(** The all-ones matrix plus a diagonal. *)
Definition partialMatrix : list (list Z) :=
  matrix (fun i j => 1 + if (i =? j)%nat then nth i diagonal 0 else 0).

Definition mix (rows : list (list Z)) (state : list Z) : list Z := map (fun row => dot row state mod p) rows.

(** As many words pass the S-box as the round has constants. *)
Fixpoint sboxes (constants state : list Z) : list Z :=
  match constants, state with
  | c :: constants, x :: state => (x + c) ^ 7 mod p :: sboxes constants state
  | _, _ => state
  end.

(** Each round's constants and matrix. *)
Definition rounds : list (list Z * list (list Z)) :=
  map (fun constants => (constants, fullMatrix)) openingRounds ++
  map (fun constant => ([constant], partialMatrix)) partialRounds ++
  map (fun constants => (constants, fullMatrix)) closingRounds.

Definition permute (input : list Z) : list Z :=
  fold_left (fun state round => mix (snd round) (sboxes (fst round) state)) rounds (mix fullMatrix input).

(** * The sponge *)

Definition zeros (n : nat) : list Z := repeat 0 n.

Definition absorb (state block : list Z) : list Z :=
  permute (map (fun i => (nth i state 0 + nth i block 0) mod p) (seq 0 16)).

Definition spongeDigest (blocks : list (list Z)) : list Z := firstn 8 (fold_left absorb blocks (zeros 16)).

Definition isSpongeDigest (words : list Z) : bool :=
  (length words =? 8)%nat && forallb (fun word => (0 <=? word) && (word <? p)) words.

(** * The suite *)

(** The number that [width] bits of [q] spell, from bit [start] on. Past its end, [q] reads as zeros. *)
Fixpoint window (q : bits) (start width : nat) : Z :=
  match width with
  | O => 0
  | S n => 2 * window q start n + Z.b2z (bitAt q (start + n))
  end.

Definition limbWidth (i : nat) : nat := if (i <? 8)%nat then 30%nat else 16%nat.
Definition limbs (q : bits) : list Z := map (fun i => window q (30 * i) (limbWidth i)) (seq 0 9).

Definition leafBlocks (key value : list Z) : list (list Z) :=
  let words := 1 :: key ++ value in [firstn 8 words; firstn 8 (skipn 8 words); skipn 16 words].

Definition nodeBlocks (depth : Z) (region l r : list Z) : list (list Z) := [2 :: depth :: region; l; r].

Lemma spongeDigest_isDigest blocks last : isSpongeDigest (spongeDigest (blocks ++ [last])) = true.
Proof.
  assert (mixed : forall state, isSpongeDigest (firstn 8 (mix fullMatrix state)) = true).
  { intros state. unfold mix. rewrite firstn_map. apply andb_true_intro. split; [now rewrite map_length|].
    apply forallb_forall. intros word (row & <- & _)%in_map_iff.
    rewrite andb_true_iff, Z.leb_le, Z.ltb_lt. now apply Z.mod_pos_bound. }
  assert (ending : rounds = removelast rounds ++ [(List.last closingRounds [], fullMatrix)]) by now vm_compute.
  unfold spongeDigest. rewrite fold_left_app. cbn [fold_left]. unfold absorb at 1, permute.
  rewrite ending, fold_left_app. apply mixed.
Qed.

#[export] Instance poseidon2 : Suite := {|
  keyBits := 256;
  Value := bits;
  Digest := list Z;
  isValue v := (length v =? 256)%nat;
  isDigest := isSpongeDigest;
  compareValues := list_eq_dec bool_dec;
  compareDigests := list_eq_dec Z.eq_dec;
  leafHash k v := spongeDigest (leafBlocks (limbs k) (limbs v));
  nodeHash d region l r := spongeDigest (nodeBlocks (Z.of_nat d) (limbs region) l r);
  leafHash_isDigest k v := spongeDigest_isDigest [_; _] _;
  nodeHash_isDigest d region l r := spongeDigest_isDigest [_; _] _
|}.

(** The blocks that a preimage is absorbed as, and what a block adds to the state. *)
Definition blocksOf (x : preimage) : list (list Z) :=
  match x with
  | LeafPreimage k v => leafBlocks (limbs k) (limbs v)
  | NodePreimage d region l r => nodeBlocks (Z.of_nat d) (limbs region) l r
  end.

Definition filledUp (block : list Z) : list Z := map (fun i => nth i block 0 mod p) (seq 0 16).

(** * The public values *)

(** The old root, or zeros; the new root; and 1 if the old root is absent. As in air/round/air.ts. *)
Definition publicValuesOf (old : root) (new : Digest) : list Z :=
  match old with
  | Some words => words ++ new ++ [0]
  | None => zeros 8 ++ new ++ [1]
  end.

(** The roots that any list of public values names. *)
Definition digestAt (publicValues : list Z) (start : nat) : Digest :=
  map (fun i => nth i publicValues 0 mod p) (seq start 8).

Definition publicOldRoot (publicValues : list Z) : root :=
  if nth 16 publicValues 0 mod p =? 0 then Some (digestAt publicValues 0) else None.

Definition publicNewRoot (publicValues : list Z) : root := Some (digestAt publicValues 8).
