(** The honest prover, as in spec/7-rounds/generator.ts. *)
From Rsmt.Model Require Export Terms.

Section Generator.
Context {suite : Suite}.

Definition isFrom (B : list binding) (b : binding) : bool := existsb (equalBits (fst b)) (keysOf B).

(** The bindings below a subtree of the new tree: those that the batch added, and the others. *)
Definition added (B : list binding) (U : subtree) : list binding := filter (isFrom B) (leavesOf U).
Definition kept (B : list binding) (U : subtree) : list binding :=
  filter (fun b => negb (isFrom B b)) (leavesOf U).

(** Whether the old tree had the junction over l and r too. *)
Definition existed (B : list binding) (l r : subtree) : bool :=
  negb (isEmpty (kept B l)) && negb (isEmpty (kept B r)).

(** A preserved subtree with its top node shown, so that it carries advice. *)
Definition opened (U : subtree) : term :=
  match U with
  | Leaf k v => TermOL k v
  | Junction d p l r => TermO d p (digest l) (digest r)
  end.

(** The term for a subtree of the new tree. It stops where nothing was added.
    @statement Definition 11 (def:generator) *)
Fixpoint difference (B : list binding) (parentExisted : bool) (U : subtree) : term :=
  if isEmpty (added B U) then
    if parentExisted then TermS (digest U) else opened U
  else
    match U with
    | Leaf k v => TermL k v
    | Junction d _ l r => TermN d (difference B (existed B l r) l) (difference B (existed B l r) r)
    end.

(** The round that takes T to T ⊕ B. *)
Definition generateRound (T : tree) (B : list binding) : round :=
  let grown := extend T B in
  {| oldRoot := digestOf T; newRoot := digestOf grown; batch := B;
     transcript := match B, grown with
                   | _ :: _, Some t => serialize (difference B false t)
                   | _, _ => []
                   end |}.

End Generator.
