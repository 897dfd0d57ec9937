(** Table A, from top to bottom: the real rows come first and are numbered from zero, the last of them is
    the root, and one of them is an L. *)
From Rsmt.Air.Proofs Require Import Entries TableA.
From Rsmt.Air.Export Require Import A.

Definition nextRow (v : valuation) : valuation := fun x => match x with Main i _ => v (Main i true) | _ => v x end.

Section Trace.
  Variables (publicValues : list Z) (w : trace).
  Notation h := (height w).
  Let line := rowAt publicValues table w.

  Hypothesis rules : forall r s, (r < h)%nat -> applies s r h = true -> obeys s table (line r).
  Hypothesis short : Z.of_nat h < p.

  Let cells r x : canonical (line r x) := mod_canonical _.

  Lemma has_rows : (0 < h)%nat.
  Proof. now apply Nat.neq_0_lt_0, Nat.pow_nonzero. Qed.

  Lemma row_kinds r : (r < h)%nat ->
    isBit (isL (line r)) /\
    (real (line r) = 1 \/ real (line r) = 0 /\ isRoot (line r) = 0 /\ noneInserted (line r) = 0 /\
      isL (line r) = 0).
  Proof.
    intros Hr. pose proof (rules r Every Hr eq_refl) as H.
    generalize (one_opcode _ (cells r) H) (real_or_padding _ (cells r) H). unfold real. arith.
  Qed.

  Lemma first_row : real (line 0) = 1 /\ row (line 0) = 0 /\ noneInserted (line 0) == 1 - isL (line 0).
  Proof.
    generalize (rules 0 First has_rows eq_refl) (cells 0) (row_kinds 0 has_rows). generalize (line 0).
    intros v H Hv kinds. split; [|split].
    - symmetry. apply vanishes_eq; [by_rule H "first-row-real"|arith..].
    - apply vanishes_zero; [by_rule H "first-row-zero"|apply Hv].
    - apply vanishes_sub. by_rule H "insertions-start".
  Qed.

  Lemma last_row r : S r = h -> real (line r) = 0.
  Proof.
    intros last. assert (Hr : (r < h)%nat) by lia.
    generalize (rules r Last Hr (proj2 (Nat.eqb_eq _ _) last)) (row_kinds r Hr). generalize (line r).
    intros v H kinds. apply vanishes_zero; [by_rule H "last-row-padding"|arith].
  Qed.

  Lemma transition_rules v : obeys Transition table v ->
    real (nextRow v) == real v - isRoot v /\
    row (nextRow v) == real (nextRow v) * (row v + 1) /\
    noneInserted (nextRow v) == noneInserted v * (1 - isL (nextRow v)).
  Proof.
    intros H. split; [|split]; apply vanishes_sub;
      [by_rule H "padding-follows-root"|by_rule H "rows-count-up"|by_rule H "insertions-continue"].
  Qed.

  Lemma next_row r : (S r < h)%nat ->
    real (line (S r)) == real (line r) - isRoot (line r) /\
    row (line (S r)) == real (line (S r)) * (row (line r) + 1) /\
    noneInserted (line (S r)) == noneInserted (line r) * (1 - isL (line (S r))).
  Proof.
    intros Hr. assert (same : forall i, line (S r) (Main i false) = nextRow (line r) (Main i false)).
    { intros i. unfold nextRow, line, rowAt. now rewrite Nat.mod_small. }
    unfold real, row, noneInserted, isS, isO, isOL, isL, isN. rewrite !same.
    apply (transition_rules (line r)), rules; [lia|]. apply negb_true_iff, Nat.eqb_neq. lia.
  Qed.

  Theorem numbered r : (r < h)%nat -> real (line r) = 1 ->
    row (line r) = Z.of_nat r /\ forall earlier, (earlier <= r)%nat -> real (line earlier) = 1.
  Proof.
    induction r as [|r IH]; intros Hr one.
    - split; [apply first_row|]. now intros earlier ->%Nat.le_0_r.
    - destruct (next_row r Hr) as (follows & counts & _). rewrite one in follows, counts.
      destruct (row_kinds r ltac:(lia)) as [_ [above|(padding & notRoot & _)]];
        [|now rewrite padding, notRoot in follows].
      destruct IH as [number before]; [lia|exact above|]. split.
      + rewrite number in counts. apply congruent_eq in counts; [lia|apply cells|arith].
      + intros earlier [?| ->]%Nat.le_succ_r; auto.
  Qed.

  Lemma real_rows_end r : (r < h)%nat -> real (line r) = 0 ->
    exists n, (S n < h)%nat /\ real (line n) = 1 /\ real (line (S n)) = 0.
  Proof.
    induction r as [|r IH]; intros Hr zero; [now rewrite (proj1 first_row) in zero|].
    destruct (row_kinds r ltac:(lia)) as [_ [one|[padding _]]]; [now exists r|apply IH; [lia|exact padding]].
  Qed.

  Lemma none_inserted r : (r < h)%nat -> noneInserted (line r) = 1 \/ exists k, (k <= r)%nat /\ isL (line k) = 1.
  Proof.
    induction r as [|r IH]; intros Hr; (destruct (row_kinds _ Hr) as [[other|inserts] _]; [|right; eauto]).
    - left. destruct first_row as (_ & _ & H). rewrite other in H. apply congruent_eq; [exact H|apply cells|easy].
    - destruct IH as [none|(k & Hk & inserts)]; [lia|left|right; eauto].
      destruct (next_row r Hr) as (_ & _ & H). rewrite other, none in H.
      apply congruent_eq; [exact H|apply cells|easy].
  Qed.

  Theorem one_root : exists n, (n < h)%nat /\ isRoot (line n) = 1 /\
    (forall r, (r < h)%nat -> real (line r) = 1 <-> (r <= n)%nat) /\
    exists k, (k <= n)%nat /\ isL (line k) = 1.
  Proof.
    pose proof has_rows. destruct (real_rows_end (h - 1)) as (n & Hn & one & zero); [lia|apply last_row; lia|].
    exists n. split; [lia|]. split; [|split].
    - destruct (next_row n Hn) as [follows _]. rewrite one, zero in follows. symmetry.
      apply vanishes_eq; [symmetry; exact follows|easy|apply cells].
    - intros r Hr. split; [|apply numbered; [lia|exact one]].
      intros [_ before]%numbered; [|exact Hr]. specialize (before (S n)). lia.
    - destruct (row_kinds _ Hn) as [_ kinds], (none_inserted _ Hn) as [|(k & [?| ->]%Nat.le_succ_r & inserts)];
        eauto; lia.
  Qed.
End Trace.
