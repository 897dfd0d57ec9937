(** Reads a round off the traces. It is a program, which looks each real row of Table A up in the table
    that holds its operands. So a collision that is computed from this round is computed from the traces. *)
From Rsmt.Air.Proofs Require Import Senders TableA.

Section Reading.
  Variable rows : list (table * valuation).

  (** The term of a row that is not an N. In a witness, both searches succeed. *)
  Definition terminalAt (v : valuation) : term :=
    let opaque := TermS (newWords (pushed v)) in
    if isS v =? 1 then opaque
    else if isO v =? 1 then
      match senderOf rows "parent" (reduce (parentRequest v)) with
      | Some (_, sender) => TableO.opening sender
      | None => opaque
      end
    else
      match senderOf rows "leaf" (reduce (leafRequest v)) with
      | Some (_, sender) => (if isL v =? 1 then TermL else TermOL) (TableL.key sender) (TableL.value sender)
      | None => opaque
      end.

  Definition opcodesAt (v : valuation) : list opcode :=
    if isN v =? 1 then [OpN (Z.to_nat (topDepth (pushed v)))] else serialize (terminalAt v).

  Definition bindingsAt (v : valuation) : list binding := if isN v =? 1 then [] else newLeavesOf (terminalAt v).
End Reading.

Definition readRound (a : air) (publicValues : list Z) (traces : list trace) : round :=
  let rows := allRows a publicValues traces in
  let line := rowAt publicValues A.table (opcodeTrace traces) in
  let realRows := filter (fun r => real (line r) =? 1) (seq 0 (height (opcodeTrace traces))) in
  {| oldRoot := publicOldRoot publicValues;
     newRoot := publicNewRoot publicValues;
     batch := flat_map (fun r => bindingsAt rows (line r)) realRows;
     transcript := flat_map (fun r => opcodesAt rows (line r)) realRows |}.
