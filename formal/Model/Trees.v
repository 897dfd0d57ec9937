(** Valid trees and opening trees, as in spec/4-trees. *)
From Rsmt.Model Require Export Maps.

Section Trees.
Context {suite : Suite}.

(** A tree that is not empty. *)
Inductive subtree :=
| Leaf (k : bits) (v : Value)
| Junction (d : nat) (p : bits) (l r : subtree).

(** [None] is the empty tree ε. *)
Definition tree := option subtree.

Fixpoint digest (t : subtree) : Digest :=
  match t with
  | Leaf k v => leafHash k v
  | Junction d p l r => nodeHash d p (digest l) (digest r)
  end.

(** dig(T), dep(T) and reg(T) *)
Definition digestOf (T : tree) : root := option_map digest T.
Definition depthOf (t : subtree) : nat := match t with Leaf _ _ => keyBits | Junction d _ _ _ => d end.
Definition regionOf (t : subtree) : bits := match t with Leaf k _ => k | Junction _ p _ _ => p end.

(** The condition on one edge. *)
Definition hangs (d : nat) (p : bits) (side : bool) (child : subtree) : Prop :=
  d < depthOf child /\ p ++ [side] ⪯ regionOf child.

(** Operands lie in their domains, and each child hangs on its own side.
    @statement Definition 3 (def:tree) *)
Fixpoint isValidSubtree (t : subtree) : Prop :=
  match t with
  | Leaf k v => isBinding (k, v) = true
  | Junction d p l r =>
      d < keyBits /\ length p = d /\
      hangs d p false l /\ hangs d p true r /\ isValidSubtree l /\ isValidSubtree r
  end.

Definition isValid (T : tree) : Prop := match T with None => True | Some t => isValidSubtree t end.

(** The leaves from left to right. For a valid tree this is map(T). *)
Fixpoint leavesOf (t : subtree) : list binding :=
  match t with
  | Leaf k v => [(k, v)]
  | Junction _ _ l r => leavesOf l ++ leavesOf r
  end.

Definition mapOf (T : tree) : list binding := match T with None => [] | Some t => leavesOf t end.

Fixpoint nodesOf (t : subtree) : list subtree :=
  t :: match t with Leaf _ _ => [] | Junction _ _ l r => nodesOf l ++ nodesOf r end.

Definition subtreesOf (T : tree) : list subtree := match T with None => [] | Some t => nodesOf t end.

Definition hasJunction (T : tree) (d : nat) (p : bits) : Prop :=
  exists l r, In (Junction d p l r) (subtreesOf T).

(** The tree of bindings whose keys all extend p, by n more bits. A junction stands where they fork. *)
Fixpoint treeBelow (n : nat) (p : bits) (M : list binding) : tree :=
  match M, n with
  | [], _ => None
  | [(k, v)], _ => Some (Leaf k v)
  | _, 0 => None  (* A key occurs twice, so M is no map. *)
  | _, S n =>
      let side bit := treeBelow n (p ++ [bit]) (cone M (p ++ [bit])) in
      joinPresent (Junction (length p) p) (side false) (side true)
  end.

(** Tree(M) and T ⊕ B *)
Definition treeOf (M : list binding) : tree := treeBelow keyBits [] M.
Definition extend (T : tree) (B : list binding) : tree := treeOf (mapOf T ++ B).

(** The junction that has [near] on the side that the key takes at depth d, and [far] on the other. *)
Definition junctionAlong {A} (junction : nat -> bits -> A -> A -> A) (k : bits) (d : nat) (near far : A) : A :=
  if bitAt k d then junction d (prefix k d) far near else junction d (prefix k d) near far.

(** A commitment that is opened in part.
    @statement Definition 4 (def:opening) *)
Inductive opening :=
| Hole (c : Digest)
| OLeaf (k : bits) (v : Value)
| ONode (d : nat) (p : bits) (l r : opening).

Fixpoint evaluate (F : opening) : Digest :=
  match F with
  | Hole c => c
  | OLeaf k v => leafHash k v
  | ONode d p l r => nodeHash d p (evaluate l) (evaluate r)
  end.

(** Whether every operand lies in its domain. *)
Fixpoint isOpening (F : opening) : Prop :=
  match F with
  | Hole c => isDigest c = true
  | OLeaf k v => isBinding (k, v) = true
  | ONode d p l r => d < keyBits /\ length p = d /\ isOpening l /\ isOpening r
  end.

(** The same of a tree, valid or not. *)
Fixpoint isWellFormed (t : subtree) : Prop :=
  match t with
  | Leaf k v => isBinding (k, v) = true
  | Junction d p l r => d < keyBits /\ length p = d /\ isWellFormed l /\ isWellFormed r
  end.

(** Each node of F is the node of t at its position, and each hole has the digest of the subtree at its
    position. So replacing the holes by those subtrees turns F into t. *)
Fixpoint isPartialCopy (F : opening) (t : subtree) : Prop :=
  match F, t with
  | Hole c, _ => c = digest t
  | OLeaf k v, Leaf k' v' => k = k' /\ v = v'
  | ONode d p l r, Junction d' p' l' r' => d = d' /\ p = p' /\ isPartialCopy l l' /\ isPartialCopy r r'
  | _, _ => False
  end.

(** What is hashed at the top node. *)
Definition preimageOf (t : subtree) : preimage :=
  match t with
  | Leaf k v => LeafPreimage k v
  | Junction d p l r => NodePreimage d p (digest l) (digest r)
  end.

Definition ifDistinct (x y : preimage) : option collision := if comparePreimages x y then None else Some (x, y).

(** The reduction of Lemma 3, and so of every result: walk both from the root, and return the first
    two preimages that differ. *)
Fixpoint matching (F : opening) (t : subtree) : option collision :=
  match F with
  | Hole _ => None
  | OLeaf k v => ifDistinct (LeafPreimage k v) (preimageOf t)
  | ONode d p l r =>
      orElse (ifDistinct (NodePreimage d p (evaluate l) (evaluate r)) (preimageOf t))
        match t with
        | Leaf _ _ => None
        | Junction _ _ l' r' => orElse (matching l l') (matching r r')
        end
  end.

End Trees.
