(** Finite partial maps, as in spec/2-accumulator/maps.ts: lists of bindings, in any order. *)
From Rsmt.Model Require Export Hashing.

Section Maps.
Context {suite : Suite}.

Definition binding := (bits * Value)%type.

Definition isBinding (b : binding) : bool := isKey (fst b) && isValue (snd b).

(** dom(M) *)
Definition keysOf (M : list binding) : list bits := map fst M.

Definition hasDistinctKeys (M : list binding) : Prop := NoDup (keysOf M).

(** M(k) = v is written [In (k, v) M], and M ⊎ B is [M ++ B], which is defined if it is a map. *)
Definition isMap (M : list binding) : Prop :=
  (forall b, In b M -> isBinding b = true) /\ hasDistinctKeys M.

Definition equalMaps (M M' : list binding) : Prop := Permutation M M'.

(** Whether M ⊎ B is defined, and is U. *)
Definition isDisjointUnion (M B U : list binding) : Prop := isMap (M ++ B) /\ equalMaps U (M ++ B).

(** M_q: the bindings whose keys extend q. *)
Definition cone (M : list binding) (q : bits) : list binding := filter (fun b => hasPrefix (fst b) q) M.

(** Prior-state preservation, M ⊆ M′.
    @statement Equation 1 (eq:psp) *)
Definition preserves (M M' : list binding) : Prop := forall b, In b M -> In b M'.

Fixpoint insertByKey (b : binding) (sorted : list binding) : list binding :=
  match sorted with
  | [] => [b]
  | c :: rest => if precedes (fst c) (fst b) then c :: insertByKey b rest else b :: sorted
  end.

Definition sortedByKey (B : list binding) : list binding := fold_right insertByKey [] B.

(** Whether the keys strictly increase. *)
Fixpoint isIncreasing (B : list binding) : bool :=
  match B with
  | b :: (c :: _) as rest => precedes (fst b) (fst c) && isIncreasing rest
  | _ => true
  end.

End Maps.
