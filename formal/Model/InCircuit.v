(** What a round's proof has to enforce, as in spec/4-trees/in-circuit.ts. *)
From Rsmt.Model Require Export Certificates.

Section InCircuit.
Context {suite : Suite}.

(** Whether the leaf lies where the bits of its own key lead. *)
Definition isPlaced (T : tree) (b : binding) : Prop := option_map terminal (certify T (fst b)) = Some b.

(** (i) Nothing recorded has changed, and (ii) every leaf is placed. The paper asks that of new leaves only.
    @statement Definition 2 (def:minimal) *)
Definition meetsInCircuitStatement (T T' : tree) : Prop :=
  preserves (mapOf T) (mapOf T') /\ forall b, In b (mapOf T') -> isPlaced T' b.

End InCircuit.
