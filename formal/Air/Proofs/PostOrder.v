(** The one induction: the rows of Table A from [start] to [row] spell, in post-order, a term that is ok, and
    the row holds that term's entry. The root's term then has the public roots. *)
From Rsmt.Air.Proofs Require Import Senders TableA Numbering Reading.

Definition holds (v : valuation) (P : term) : Prop :=
  isOk P /\ pushed v = attributesOf P /\ 1 - isS v = adviceFlag P.

Lemma attributes_eq a old new absent depth region :
  oldWords a = old -> newWords a = new -> absence a = absent -> topDepth a :: topRegion a = depth :: region ->
  a = Attributes old new absent depth region.
Proof. destruct a. cbn. congruence. Qed.

Lemma filter_initial (f : nat -> bool) n total : (n <= total)%nat ->
  (forall r, (r < total)%nat -> f r = true <-> (r < n)%nat) -> filter f (seq 0 total) = seq 0 n.
Proof.
  revert n. induction total as [|total IH]; intros n Hn H; [now apply Nat.le_0_r in Hn as ->|].
  rewrite seq_S, filter_app. cbn [filter Nat.add]. pose proof (H total (le_n _)) as last. destruct (f total).
  - assert (n = S total) as -> by lia. rewrite seq_S, (IH total); auto. intros r Hr. rewrite H; lia.
  - rewrite app_nil_r. apply IH; [lia|auto].
Qed.

Section Witness.
  Context {roundAir : air} {publicValues : list Z} {traces : list trace}
    (satisfied : isWitness roundAir publicValues traces).
  Notation rows := (allRows roundAir publicValues traces).
  Notation h := (height (opcodeTrace traces)).

  (** * One row and its sender *)

  Section Row.
    Variable v : valuation.
    Hypothesis cells : forall x, canonical (v x).
    Hypothesis rules : obeys Every A.table v.
    Hypothesis receives : served (offeredBy rows) A.table v.

    Lemma leaf_row : isOL v + isL v = 1 -> exists t sender,
      senderOf rows "leaf" (reduce (leafRequest v)) = Some (t, sender) /\
      newWords (pushed v) = leafHash (TableL.key sender) (TableL.value sender) /\
      topRegion (pushed v) = limbs (TableL.key sender).
    Proof.
      intros (t & u & found)%(asks_leaf v receives). exists t, u. split; [exact found|].
      assert (t = L.table) as -> by (apply (sender_origin satisfied) in found; now inversion found).
      apply senderOf_gives in found as [Hrow (_ & same & nonzero)%TableL.sends].
      destruct (row_facts satisfied _ _ Hrow) as [cells' rules'].
      destruct (TableL.hashes_a_leaf u cells' rules' (services satisfied) (all_served satisfied _ _ Hrow) nonzero)
        as [key <-].
      rewrite key in same.
      apply same_leaf in same; [exact same| |exact (TableL.digest_cells u cells')| |apply limbs_words];
        apply (pushed_in_field v cells).
    Qed.

    (** The last field of a parent tuple keeps openings and junctions apart. *)
    Lemma parent_row t u : senderOf rows "parent" (reduce (parentRequest v)) = Some (t, u) ->
      isN v = 0 /\ start v = row v /\ isOk (TableO.opening u) /\ pushed v = attributesOf (TableO.opening u) \/
      isN v = 1 /\ In (J.table, u) rows /\ TableJ.real u <> 0 /\
        row v = TableJ.row u /\ start v = TableJ.startOf (TableJ.leftChild u) /\ pushed v = TableJ.pushed u.
    Proof.
      intros found. assert (from : t = J.table \/ t = O.table)
        by (apply (sender_origin satisfied) in found; now inversion found).
      apply senderOf_gives in found as [Hrow H]. destruct (row_facts satisfied _ _ Hrow) as [cells' rules'].
      pose proof (all_served satisfied _ _ Hrow) as receives'. destruct from as [-> | ->]; [right|left].
      - apply TableJ.sends in H as (_ & same & nonzero).
        apply same_entry in same as (rows' & starts & entries & flag);
          [|exact (pushed_in_field v cells)
          |exact (TableJ.pushed_in_field u cells' rules' (services satisfied) receives' nonzero)].
        apply congruent_eq in rows', starts, flag; [tauto|apply cells || apply cells' || easy..].
      - apply TableO.sends in H as (_ & same & nonzero).
        destruct (TableO.opens_a_junction u cells' rules' (services satisfied) receives' nonzero)
          as (ok & <- & inField).
        apply same_entry in same as (rows' & starts & entries & flag);
          [|exact (pushed_in_field v cells)|exact inField].
        apply congruent_eq in rows', starts, flag; [rewrite rows'; tauto|apply cells || apply cells' || easy..].
    Qed.

    Theorem terminal_row : real v = 1 -> isN v <> 1 ->
      start v = row v /\ holds v (terminalAt rows v) /\ (isL v = 1 -> newLeavesOf (terminalAt rows v) <> []).
    Proof.
      unfold real, terminalAt, holds. intros one terminal. pose proof (one_opcode v cells rules) as kinds.
      destruct (Z.eqb_spec (isS v) 1) as [opaque|]; [|destruct (Z.eqb_spec (isO v) 1)].
      - destruct (preserved_entry v cells rules) as [same present]; [lia|].
        split; [apply (terminal_start v cells rules); lia|]. split; [|lia].
        split; [apply words_isDigest, (pushed_in_field v cells)|]. split; [|now rewrite opaque].
        apply attributes_eq; [exact same|reflexivity|exact present|exact (opaque_no_advice v cells rules opaque)].
      - destruct (asks_parent v receives) as (t & u & found); [lia|]. rewrite found.
        destruct (parent_row t u found) as [(_ & starts & ok & entry)|[]]; [|contradiction].
        split; [exact starts|]. split; [|lia]. split; [exact ok|]. split; [exact entry|]. change (1 - isS v = 1).
        lia.
      - destruct leaf_row as (t & u & -> & digest & key); [lia|].
        assert (advice : topDepth (pushed v) :: topRegion (pushed v) = 256 :: limbs (TableL.key u))
          by (rewrite key, (leaf_depth v cells rules) by lia; reflexivity).
        split; [apply (terminal_start v cells rules); lia|]. replace (isS v) with 0 by lia.
        pose proof (TableL.binding_valid u) as valid. revert digest advice valid.
        generalize (TableL.key u) (TableL.value u).
        intros k x digest advice valid. destruct (Z.eqb_spec (isL v) 1) as [inserts|].
        + destruct (inserted_entry v cells rules inserts) as [zero absent].
          split; [|discriminate]. split; [exact valid|]. split; [|reflexivity]. apply attributes_eq; assumption.
        + destruct (preserved_entry v cells rules) as [same present]; [lia|]. rewrite digest in same.
          split; [|contradiction]. split; [exact valid|]. split; [|reflexivity]. apply attributes_eq; assumption.
    Qed.
  End Row.

  (** * The induction *)

  Let line := rowAt publicValues A.table (opcodeTrace traces).
  Let cells r x : canonical (line r x) := mod_canonical _.
  Let rules r (Hr : (r < h)%nat) : obeys Every A.table (line r) := opcode_rules satisfied r Every Hr eq_refl.
  Let short : Z.of_nat h < p := proj1 (proj2 (tables_listed satisfied)).

  Lemma row_number r : (r < h)%nat -> real (line r) = 1 -> row (line r) = Z.of_nat r.
  Proof. intros Hr one. apply (numbered _ _ (opcode_rules satisfied) short r Hr one). Qed.

  (** What a junction pops from just before row [n] is the entry of row n − 1. No row has the number −1. *)
  Lemma popped_row c n : (n < h)%nat -> inField (TableJ.popped c) ->
    canonical (TableJ.startOf c) -> canonical (TableJ.hasAdvice c) ->
    offeredBy rows "tree" (reduce (TableJ.popsAt c (Z.of_nat n - 1))) ->
    exists r, n = S r /\ real (line r) = 1 /\ TableJ.startOf c = start (line r) /\
      forall P, holds (line r) P -> TableJ.stands c P.
  Proof.
    intros Hn inField startCell flagCell (t & u & from%(sender_origin satisfied)).
    set (fields := reduce _) in from. inversion from as [r Hr H| | | | | |]. clear from. subst fields.
    fold line in H.
    apply sends in H as (_ & same & nonzero).
    assert (one : real (line r) = 1) by (destruct (real_or_padding _ (cells r) (rules r Hr)); lia).
    apply same_entry in same as (number & starts & entry & flag);
      [|exact inField|exact (pushed_in_field _ (cells r))].
    exists r. rewrite (row_number r Hr one) in number. pose proof short as bound.
    split; [|split; [exact one|split]].
    - assert (next : Z.of_nat n == Z.of_nat r + 1) by now rewrite <- number, Z.sub_add.
      apply congruent_eq in next; clear - next bound Hn Hr; arith.
    - apply congruent_eq; [exact starts|exact startCell|apply cells].
    - apply congruent_eq in flag; [|exact flagCell|generalize (one_opcode _ (cells r) (rules r Hr)); clear; arith].
      unfold TableJ.stands. now rewrite entry, flag.
  Qed.

  Definition spells (first size : nat) (P : term) : Prop :=
    serialize P = flat_map (fun r => opcodesAt rows (line r)) (seq first size) /\
    newLeavesOf P = flat_map (fun r => bindingsAt rows (line r)) (seq first size).

  Theorem rows_spell_terms r : (r < h)%nat -> real (line r) = 1 ->
    exists first size P, S r = (first + S size)%nat /\ start (line r) = Z.of_nat first /\ holds (line r) P /\
      spells first (S size) P.
  Proof.
    induction r as [r IH] using lt_wf_ind. intros Hr one. pose proof (opcodes_served satisfied r Hr) as receives.
    fold line in receives.
    destruct (Z.eq_dec (isN (line r)) 1) as [junction|terminal].
    2:{ destruct (terminal_row _ (cells r) (rules r Hr) receives one terminal) as (starts & held & _).
        exists r, O, (terminalAt rows (line r)). split; [lia|]. split; [now rewrite starts, row_number|].
        split; [exact held|].
        unfold spells, opcodesAt, bindingsAt. cbn [seq flat_map].
        now rewrite (proj2 (Z.eqb_neq _ _) terminal), !app_nil_r. }
    pose proof (one_opcode _ (cells r) (rules r Hr)) as kinds.
    destruct (asks_parent _ receives) as (t & u & found); [lia|].
    apply (parent_row _ (cells r)) in found as [[? _]|(_ & Hrow & nonzero & number & starts & entry)]; [lia|].
    destruct (row_facts satisfied _ _ Hrow) as [cells' rules'].
    pose proof (all_served satisfied _ _ Hrow) as receives'.
    destruct (TableJ.children_in_field u cells') as [leftCells rightCells].

    pose proof (TableJ.pops_right u cells' rules' receives' nonzero) as popsRight.
    rewrite <- number, (row_number r Hr one) in popsRight.
    apply popped_row in popsRight as (b & -> & realRight & startRight & standsRight);
      [|exact Hr|exact rightCells|apply cells'..].
    destruct (IH b) as (middle & sizeRight & Q & spanRight & startsRight & heldRight & spelledRight);
      [lia|lia|exact realRight|].

    pose proof (TableJ.pops_left u cells' rules' receives' nonzero) as popsLeft.
    rewrite startRight, startsRight in popsLeft.
    apply popped_row in popsLeft as (a & -> & realLeft & startLeft & standsLeft);
      [|lia|exact leftCells|apply cells'..].
    destruct (IH a) as (first & sizeLeft & P & spanLeft & startsLeft & heldLeft & spelledLeft);
      [lia|lia|exact realLeft|].

    pose proof (TableJ.joins_two_terms u cells' rules' (services satisfied) receives' nonzero P Q
                  (standsLeft _ heldLeft) (standsRight _ heldRight)) as joined. rewrite <- entry in joined.
    exists first, (S sizeLeft + S sizeRight)%nat, (TermN (Z.to_nat (topDepth (pushed (line (S b))))) P Q).
    split; [lia|]. split; [now rewrite starts, startLeft|]. split.
    - destruct joined as (ok & held & advised). split; [exact ok|]. split; [exact held|]. rewrite advised. lia.
    - unfold spells. rewrite seq_S, seq_app, !flat_map_app, <- spanLeft.
      replace (first + (S sizeLeft + S sizeRight))%nat with (S b) by lia.
      destruct spelledLeft as [<- <-], spelledRight as [<- <-]. cbn [flat_map]. unfold opcodesAt, bindingsAt.
      rewrite junction.
      cbn [Z.eqb Pos.eqb serialize newLeavesOf]. now rewrite !app_nil_r, <- app_assoc.
  Qed.

  (** * The root *)

  Theorem round_is_a_term : exists P, isOk P /\ newLeavesOf P <> [] /\
    readRound roundAir publicValues traces = Round (oldDigestOf P) (Some (newDigestOf P)) (newLeavesOf P)
      (serialize P).
  Proof.
    destruct (one_root _ _ (opcode_rules satisfied) short) as (n & Hn & root & realRows & k & Hk & inserts).
    fold line in root, realRows, inserts.
    destruct (rows_spell_terms n Hn) as (first & size & P & span & starts & (ok & entry & _) & spelled);
      [now apply realRows|].
    destruct (root_is_public _ (cells n) (rules n Hn) root) as (zero & old & new & absent).
    assert (first = O /\ size = n) as [-> ->] by lia. destruct spelled as [opcodes bindings].
    exists P. split; [exact ok|]. split.
    - assert (Hk' : (k < h)%nat) by lia. pose proof (one_opcode _ (cells k) (rules k Hk')) as kinds.
      assert (terminal : isN (line k) <> 1) by lia.
      destruct (terminal_row _ (cells k) (rules k Hk') (opcodes_served satisfied k Hk')
        (proj2 (realRows k Hk') Hk) terminal) as (_ & _ & some).
      intros none. apply (some inserts), incl_l_nil. rewrite <- none, bindings. intros x Hx. apply in_flat_map.
      exists k.
      split; [apply in_seq; lia|]. unfold bindingsAt. now rewrite (proj2 (Z.eqb_neq _ _) terminal).
    - unfold readRound. fold line. rewrite (filter_initial _ (S n)), <- opcodes, <- bindings;
        [|exact Hn|intros r Hr; rewrite Z.eqb_eq, (realRows r Hr); lia].
      rewrite entry in old, new, absent. cbn [attributesOf oldWords newWords absence] in old, new, absent.
      unfold publicOldRoot, publicNewRoot. change (nth 16 publicValues 0 mod p) with (line n (Public 16)).
      change (digestAt publicValues 0) with (publicDigest (line n) 0).
      change (digestAt publicValues 8) with (publicDigest (line n) 8).
      rewrite <- old, <- new, <- absent. now destruct (oldDigestOf P).
  Qed.
End Witness.
