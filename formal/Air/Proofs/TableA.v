(** Table A, one row at a time: what each opcode's entry is, and what the row asks of the other tables. *)
From Rsmt.Air.Proofs Require Import Entries.
From Rsmt.Air.Export Require Import A.

Section Row.
  Variable v : valuation.

  Definition isS := Eval vm_compute in column table v "isS".
  Definition isO := Eval vm_compute in column table v "isO".
  Definition isOL := Eval vm_compute in column table v "isOL".
  Definition isL := Eval vm_compute in column table v "isL".
  Definition isN := Eval vm_compute in column table v "isN".
  Definition isRoot := Eval vm_compute in column table v "isRoot".
  Definition noneInserted := Eval vm_compute in column table v "noneInserted".
  Definition row := Eval vm_compute in column table v "row".
  Definition start := Eval vm_compute in column table v "start".
  Definition pushed := Eval vm_compute in
    Attributes (columns table v "oldDigest") (columns table v "newDigest")
      (column table v "absent") (column table v "depth") (columns table v "region").

  Definition real := isS + isO + isOL + isL + isN.
  Definition parentRequest := entryTuple row start pushed isN.
  Definition leafRequest := leafTuple row (newWords pushed) (topRegion pushed).
  Definition publicDigest (first : nat) := map (fun i => v (Public (N.of_nat i))) (seq first 8).

  Hypothesis cells : forall x, canonical (v x).
  Hypothesis rules : obeys Every table v.

  Lemma pushed_in_field : inField pushed.
  Proof. do 2 (split; [cells_of cells|]). do 2 (split; [apply cells|]). cells_of cells. Qed.

  Lemma selectors : isBit isS /\ isBit isO /\ isBit isOL /\ isBit isL /\ isBit isN.
  Proof.
    assert (H : Forall isBit [isS; isO; isOL; isL; isN]).
    { apply bitRules_hold;
        [by_rule rules "one-opcode"|repeat (apply Forall_cons; [apply cells|]); apply Forall_nil]. }
    rewrite !Forall_cons_iff in H. tauto.
  Qed.

  Lemma real_or_padding : real = 1 \/ real = 0 /\ isRoot = 0 /\ noneInserted = 0.
  Proof.
    destruct (zeroPadding_holds table v real) as [|blank]; [by_rule rules "zero-padding"|apply cells| |now left|].
    - pose proof selectors. unfold real. arith.
    - right. split; [|split]; by_blank blank.
  Qed.

  Lemma one_opcode : 0 <= isS /\ 0 <= isO /\ 0 <= isOL /\ 0 <= isL /\ 0 <= isN /\ isS + isO + isOL + isL + isN <= 1.
  Proof. pose proof selectors. pose proof real_or_padding. unfold real in *. arith. Qed.

  Lemma receives_once : receivesOnceAtMost table v.
  Proof.
    counts_are [isO + isN; isOL + isL]. pose proof one_opcode. repeat apply Forall_cons; [arith..|constructor].
  Qed.

  Lemma sends name fields : gives table v name fields ->
    name = "tree" /\ fields = reduce (entryTuple row start pushed (1 - isS)) /\ real - isRoot <> 0.
  Proof. intros H. by_send H. Qed.

  Lemma terminal_start : isS + isOL + isL = 1 -> start = row.
  Proof.
    intros H. apply (equal_when (isS + isOL + isL)); [by_rule rules "terminal-start"|exact H|apply cells..].
  Qed.

  Lemma preserved_entry : isS + isOL = 1 -> oldWords pushed = newWords pushed /\ absence pushed = 0.
  Proof.
    intros H. split.
    - apply (equalWhen_holds 8 (isS + isOL)); [by_rule rules "preserved-digest"|exact H|cells_of cells..].
    - apply (equal_when (isS + isOL)); [by_rule rules "preserved-present"|exact H|apply cells|easy].
  Qed.

  Lemma inserted_entry : isL = 1 -> oldWords pushed = zeros 8 /\ absence pushed = 1.
  Proof.
    intros H. split.
    - apply (equalWhen_holds 8 isL); [by_rule rules "absent-digest-zero"|exact H|cells_of cells|apply words_zeros].
    - symmetry. apply (equal_when isL); [by_rule rules "inserted-absent"|exact H|easy|apply cells].
  Qed.

  Lemma leaf_depth : isOL + isL = 1 -> topDepth pushed = 256.
  Proof. intros H. apply (equal_when (isOL + isL)); [by_rule rules "leaf-depth"|exact H|apply cells|easy]. Qed.

  Lemma opaque_no_advice : isS = 1 -> topDepth pushed :: topRegion pushed = 0 :: limbs [].
  Proof.
    intros H. change (0 :: limbs []) with (zeros 10).
    apply (equalWhen_holds 10 isS); [by_rule rules "opaque-no-advice"|exact H|cells_of cells|apply words_zeros].
  Qed.

  Theorem root_is_public : isRoot = 1 ->
    start = 0 /\ oldWords pushed = publicDigest 0 /\ newWords pushed = publicDigest 8 /\
      absence pushed = v (Public 16).
  Proof.
    intros H. split; [|split; [|split]].
    - apply (equal_when isRoot); [by_rule rules "root-spans-all"|exact H|apply cells|easy].
    - apply (equalWhen_holds 8 isRoot); [by_rule rules "old-root"|exact H|cells_of cells..].
    - apply (equalWhen_holds 8 isRoot); [by_rule rules "new-root"|exact H|cells_of cells..].
    - apply (equal_when isRoot); [by_rule rules "old-root-absence"|exact H|apply cells..].
  Qed.

  Context {offered : supply} (receives : served offered table v).

  Lemma asks_parent : isO + isN = 1 -> offered "parent" (reduce parentRequest).
  Proof. change (granted offered (Message "parent" parentRequest (isO + isN))). by_receive receives "parent". Qed.

  Lemma asks_leaf : isOL + isL = 1 -> offered "leaf" (reduce leafRequest).
  Proof. change (granted offered (Message "leaf" leafRequest (isOL + isL))). by_receive receives "leaf". Qed.
End Row.
