(** The paper's worked insertion, with keys of three bits, and two hashes to try it under. *)
From Rsmt.Model Require Export Generator Histories Insertion.

(** A digest that spells out its preimage, so that there are no collisions. [Foreign] is no hash at all. *)
Inductive symbol :=
| Foreign
| LeafSymbol (k : bits) (v : nat)
| NodeSymbol (d : nat) (p : bits) (l r : symbol).

Definition compareSymbols (x y : symbol) : {x = y} + {x <> y}.
Proof. decide equality; auto using Nat.eq_dec, (list_eq_dec bool_dec). Defined.

Definition smallSuite (leaf : bits -> nat -> symbol) : Suite := {|
  keyBits := 3;
  Value := nat;
  Digest := symbol;
  isValue _ := true;
  isDigest _ := true;
  compareValues := Nat.eq_dec;
  compareDigests := compareSymbols;
  leafHash := leaf;
  nodeHash := NodeSymbol;
  leafHash_isDigest _ _ := eq_refl;
  nodeHash_isDigest _ _ _ _ := eq_refl
|}.

Definition symbolic : Suite := smallSuite LeafSymbol.

(** A broken hash, which gives all leaves one digest. *)
Definition broken : Suite := smallSuite (fun _ _ => Foreign).

Definition ka := [false; false; false].
Definition kb := [true; false; false].
Definition kc := [true; true; false].

Section Worked.
Local Existing Instance symbolic.

(** The root parts a from b at depth 0. Inserting c splits the edge above b, at depth 1. *)
Definition before : tree := Some (Junction 0 [] (Leaf ka 1) (Leaf kb 2)).
Definition after : tree := Some (Junction 0 [] (Leaf ka 1) (Junction 1 [true] (Leaf kb 2) (Leaf kc 3))).

Definition workedRound : round :=
  Round (digestOf before) (digestOf after) [(kc, 3)] [OpS (leafHash ka 1); OpOL kb 2; OpL; OpN 1; OpN 0].

Definition workedHistory : list round := [generateRound None [(kb, 2); (ka, 1)]; workedRound].

(** The same tree, grown one key at a time. *)
Definition workedRun : list insertion :=
  [Insertion ka 1 None (Some (leafHash ka 1));
   Insertion kb 2 (certify (Some (Leaf ka 1)) kb) (digestOf before);
   Insertion kc 3 (certify before kc) (digestOf after)].

End Worked.
