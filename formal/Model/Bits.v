(** Bit strings, as in spec/primitives/bits.ts. Keys and regions are lists of bits, with bit 0 first.
    A region is exactly as long as its depth: only a byte encoding pads it. *)
From Coq Require Export Bool Arith List Permutation.
Export ListNotations.

Definition bits := list bool.

(** q[j] *)
Definition bitAt (q : bits) (j : nat) : bool := nth j q false.

(** q[0..d) *)
Definition prefix (q : bits) (d : nat) : bits := firstn d q.

Fixpoint hasPrefix (q p : bits) {struct p} : bool :=
  match p, q with
  | [], _ => true
  | a :: p, b :: q => Bool.eqb a b && hasPrefix q p
  | _ :: _, [] => false
  end.

Notation "p ⪯ q" := (hasPrefix q p = true) (at level 70).

(** |lcp(x, y)| *)
Fixpoint commonPrefixLength (x y : bits) : nat :=
  match x, y with
  | a :: x, b :: y => if Bool.eqb a b then 1 + commonPrefixLength x y else 0
  | _, _ => 0
  end.

(** Whether x comes strictly before y in lexicographic order. *)
Fixpoint precedes (x y : bits) : bool :=
  match x, y with
  | _, [] => false
  | [], _ :: _ => true
  | a :: x, b :: y => if Bool.eqb a b then precedes x y else b
  end.

Definition equalBits (x y : bits) : bool := if list_eq_dec bool_dec x y then true else false.

(** A verifier is a sequence of checks. It answers [None] at the first that fails. *)
Notation "'check' condition ;; rest" := (if condition then rest else None)
  (at level 200, condition at level 100, rest at level 200, only parsing).

Definition isPresent {A} (x : option A) : bool := if x then true else false.

Definition isEmpty {A} (l : list A) : bool := if l then true else false.

(** The first of the two that is present. *)
Definition orElse {A} (x y : option A) : option A := if x then x else y.

(** Joins two things if both are present. Otherwise the one that is present, if any, passes through. *)
Definition joinPresent {A} (join : A -> A -> A) (l r : option A) : option A :=
  match l, r with
  | None, None => None
  | None, Some y => Some y
  | Some x, None => Some x
  | Some x, Some y => Some (join x y)
  end.
