(** Table O: a real row sends the entry of an opened junction, whose region has exactly its depth. *)
From Rsmt.Air.Proofs Require Import Entries Boundary.
From Rsmt.Air.Export Require Import O.

Section Row.
  Variable v : valuation.

  Definition row := Eval vm_compute in column table v "row".
  Definition cut := Eval vm_compute in boundaryIn table v.
  Definition regionDigits := Eval vm_compute in columns table v "region".
  Definition leftDigest := Eval vm_compute in columns table v "left".
  Definition rightDigest := Eval vm_compute in columns table v "right".
  Definition firstState := Eval vm_compute in columns table v "firstState".
  Definition secondState := Eval vm_compute in columns table v "secondState".
  Definition digest := Eval vm_compute in columns table v "digest".

  Definition real := realOf cut.
  Definition region := limbsOfDigits regionDigits.
  Definition pushed := Attributes digest digest 0 (depthAt cut) region.

  Definition opening : term :=
    let d := Z.to_nat (depthAt cut) in TermO d (prefix (bitsOfLimbs region) d) leftDigest rightDigest.

  Hypothesis cells : forall x, canonical (v x).
  Hypothesis rules : obeys Every table v.

  Lemma real_is_bit : isBit real.
  Proof.
    destruct (zeroPadding_holds table v real) as [|blank]; [by_rule rules "zero-padding"|apply cells| |now right|].
    - apply flags_sum; [by_rule rules "one-limb"|cells_of cells].
    - left. by_blank blank.
  Qed.

  Lemma receives_once : receivesOnceAtMost table v.
  Proof. counts_are [real]. auto using real_is_bit. Qed.

  Lemma sends name fields : gives table v name fields ->
    name = "parent" /\ fields = reduce (entryTuple row row pushed 0) /\ real <> 0.
  Proof. intros H. by_send H. Qed.

  Context {offered : supply} (services : truthful offered) (receives : served offered table v).

  Lemma boundary_rules : boundaryRules offered cut region.
  Proof. cite_boundary cells rules receives. Qed.

  Theorem opens_a_junction : real <> 0 -> isOk opening /\ pushed = attributesOf opening /\ inField pushed.
  Proof.
    intros nonzero. assert (one : real = 1) by now destruct real_is_bit.
    destruct (depth_found services boundary_rules one) as (d & Hd & depth).
    assert (shallow : (d < 256)%nat).
    { destruct (range_granted services 8 (depthAt cut) real) as [_ H];
        [by_receive receives "depth"|exact one|arith|].
      rewrite depth, mod_id in H; arith. }
    assert (spelled : region = limbs (prefix (bitsOfLimbs region) d)).
    { apply (region_ends services boundary_rules one); [|now rewrite bitsOfLimbs_length|exact depth].
      apply (digits_spell_bits services _ real); [by_receive receives "region"|exact one|cells_of cells]. }
    assert (hashed : digest = spongeDigest (nodeBlocks (depthAt cut) region leftDigest rightDigest)).
    { apply (sponge_of_requests services _ _ _ firstState secondState digest real real real);
        [by_receive receives "firstState"|by_receive receives "secondState"|by_receive receives "digest"
        |exact one|exact one|exact one|cells_of cells..]. }
    unfold opening, pushed. rewrite depth, Nat2Z.id in *. split; [|split].
    - cbn [isOk inDomain]. rewrite !words_isDigest, !andb_true_r by cells_of cells. apply andb_true_intro.
      split; [now apply Nat.ltb_lt|]. apply Nat.eqb_eq, firstn_length_le. rewrite bitsOfLimbs_length. lia.
    - unfold attributesOf, derivedRegion. cbn [oldDigestOf newDigestOf adviceOf nodeHash poseidon2].
      now rewrite <- spelled, <- hashed.
    - split; [cells_of cells|]. split; [cells_of cells|]. cbn [absence topDepth topRegion].
      split; [arith|]. split; [arith|]. rewrite spelled. apply limbs_words.
  Qed.
End Row.
