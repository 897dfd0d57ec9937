(** Hash suites and collisions, as in spec/1-hashing. *)
From Rsmt.Model Require Export Bits.

(** All that the paper leaves open. Nothing is asked of the two hashes but that they return digests. *)
Class Suite := {
  keyBits : nat;  (* κ *)
  Value : Type;
  Digest : Type;
  isValue : Value -> bool;
  isDigest : Digest -> bool;
  compareValues : forall a b : Value, {a = b} + {a <> b};
  compareDigests : forall a b : Digest, {a = b} + {a <> b};
  leafHash : bits -> Value -> Digest;
  nodeHash : nat -> bits -> Digest -> Digest -> Digest;
  leafHash_isDigest : forall k v, isDigest (leafHash k v) = true;
  nodeHash_isDigest : forall d p l r, isDigest (nodeHash d p l r) = true
}.

Section Hashing.
Context {suite : Suite}.

Definition isKey (k : bits) : bool := length k =? keyBits.
Definition isDepth (d : nat) : bool := d <? keyBits.
Definition isRegion (d : nat) (p : bits) : bool := length p =? d.

(** The digest of a tree. [None] is the paper's ∅, the root of the empty tree. *)
Definition root := option Digest.

Definition equalRoots (a b : root) : bool :=
  match a, b with
  | None, None => true
  | Some x, Some y => if compareDigests x y then true else false
  | _, _ => false
  end.

(** What one call of the hash takes. *)
Inductive preimage :=
| LeafPreimage (k : bits) (v : Value)
| NodePreimage (d : nat) (p : bits) (l r : Digest).

Definition hashOf (x : preimage) : Digest :=
  match x with
  | LeafPreimage k v => leafHash k v
  | NodePreimage d p l r => nodeHash d p l r
  end.

Definition inDomain (x : preimage) : bool :=
  match x with
  | LeafPreimage k v => isKey k && isValue v
  | NodePreimage d p l r => isDepth d && isRegion d p && isDigest l && isDigest r
  end.

Definition comparePreimages (x y : preimage) : {x = y} + {x <> y}.
Proof.
  decide equality; auto using compareValues, compareDigests, Nat.eq_dec, (list_eq_dec bool_dec).
Defined.

Definition collision := (preimage * preimage)%type.

(** Two distinct preimages in the hash's domain, with one digest. *)
Definition isCollision (c : collision) : Prop :=
  let (x, y) := c in
  inDomain x = true /\ inDomain y = true /\ x <> y /\ hashOf x = hashOf y.

(** A reduction is a function that looks for a collision in the objects at hand. A result of the form
    [claim or_collision reduction] says: what the reduction returns is a collision, and if it returns
    nothing, the claim holds. That some collision merely exists would be true of every real hash. *)
Definition orCollision (claim : Prop) (found : option collision) : Prop :=
  match found with
  | None => claim
  | Some c => isCollision c
  end.

Definition findsCollision (found : option collision) : Prop := exists c, found = Some c /\ isCollision c.

(** Runs a reduction on each item, with its index, and returns the first collision. *)
Fixpoint firstCollision {A} (reduce : nat -> A -> option collision) (items : list A) : option collision :=
  match items with
  | [] => None
  | x :: rest => orElse (reduce 0 x) (firstCollision (fun i => reduce (1 + i)) rest)
  end.

End Hashing.

Notation "claim 'or_collision' found" := (orCollision claim found) (at level 90, no associativity).
