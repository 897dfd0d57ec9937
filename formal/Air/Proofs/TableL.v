(** Table L: a real row sends the hash of an exact key and value, with the key's limbs. *)
From Rsmt.Air.Proofs Require Import Entries.
From Rsmt.Air.Export Require Import L.

Section Row.
  Variable v : valuation.

  Definition real := Eval vm_compute in column table v "real".
  Definition row := Eval vm_compute in column table v "row".
  Definition keyDigits := Eval vm_compute in columns table v "key".
  Definition valueDigits := Eval vm_compute in columns table v "value".
  Definition firstState := Eval vm_compute in columns table v "firstState".
  Definition secondState := Eval vm_compute in columns table v "secondState".
  Definition digest := Eval vm_compute in columns table v "digest".

  Definition key : bits := bitsOfLimbs (limbsOfDigits keyDigits).
  Definition value : bits := bitsOfLimbs (limbsOfDigits valueDigits).

  Lemma binding_valid : isBinding (key, value) = true.
  Proof. apply andb_true_intro. split; apply Nat.eqb_eq, bitsOfLimbs_length. Qed.

  Hypothesis cells : forall x, canonical (v x).
  Hypothesis rules : obeys Every table v.

  Lemma real_is_bit : isBit real.
  Proof.
    destruct (zeroPadding_holds table v real) as [|blank]; [by_rule rules "zero-padding"|apply cells..|now right|].
    left. by_blank blank.
  Qed.

  Lemma receives_once : receivesOnceAtMost table v.
  Proof. counts_are [real]. auto using real_is_bit. Qed.

  Lemma sends name fields : gives table v name fields ->
    name = "leaf" /\ fields = reduce (leafTuple row digest (limbsOfDigits keyDigits)) /\ real <> 0.
  Proof. intros H. by_send H. Qed.

  Lemma digest_cells : words 8 digest.
  Proof. cells_of cells. Qed.

  Context {offered : supply} (services : truthful offered) (receives : served offered table v).

  Theorem hashes_a_leaf : real <> 0 -> limbsOfDigits keyDigits = limbs key /\ digest = leafHash key value.
  Proof.
    intros nonzero. assert (one : real = 1) by now destruct real_is_bit.
    assert (keyLimbs : limbsOfDigits keyDigits = limbs key).
    { apply (digits_spell_bits services _ real); [by_receive receives "key"|exact one|cells_of cells]. }
    assert (valueLimbs : limbsOfDigits valueDigits = limbs value).
    { apply (digits_spell_bits services _ real); [by_receive receives "value"|exact one|cells_of cells]. }
    split; [exact keyLimbs|]. cbn [leafHash poseidon2]. rewrite <- keyLimbs, <- valueLimbs. unfold leafBlocks.
    apply (sponge_of_requests services _ _ _ firstState secondState digest real real real);
      [by_receive receives "firstState"|by_receive receives "secondState"|by_receive receives "digest"
      |exact one|exact one|exact one|cells_of cells..].
  Qed.
End Row.
