(** What Tables R, P and B promise to the others, and the two gadgets that rest directly on them:
    range-checked digits (air/round/tables/digits.ts) and the sponge (sponge.ts). *)
From Rsmt.Air.Proofs Require Export Limbs.

Definition fitsIn (width x : Z) : Prop := width <= 10 /\ x < 2 ^ width.

(** What is true of every tuple on the four buses that carry no part of the transcript. *)
Record truthful (offered : supply) : Prop := {
  range_truthful : forall width x, offered "range" [width; x] -> fitsIn width x;
  pow2_truthful : forall e x, offered "pow2" [e; x] -> e <= 30 /\ x = 2 ^ e;
  p2ff_truthful : forall fields, offered "p2ff" fields -> skipn 16 fields = permute (firstn 16 fields);
  p2term_truthful : forall fields, offered "p2term" fields ->
    skipn 16 fields = firstn 8 (permute (firstn 16 fields))
}.

Definition rangeChecks (widths digits : list Z) (times : Z) : list (message Z) :=
  map (fun '(width, digit) => Message "range" [width; digit] times) (combine widths digits).

Definition digitWidths : list Z := repeat 10 25 ++ [6].

(** Nine limbs from 26 digits. *)
Definition limbsOfDigits (digits : list Z) : list Z :=
  map (fun i => nth (3 * i) digits 0 + 1024 * nth (3 * i + 1) digits 0 + 1048576 * nth (3 * i + 2) digits 0)
    (seq 0 9).

Definition withBlock (state block : list Z) : list Z := map (fun i => nth i state 0 + nth i block 0) (seq 0 16).

Definition absorbs (state block output : list Z) : Z -> message Z :=
  Message "p2ff" (withBlock state block ++ output).
Definition squeezes (state block output : list Z) : Z -> message Z :=
  Message "p2term" (withBlock state block ++ output).

Lemma split_request state block output : Forall canonical output ->
  let fields := reduce (withBlock state block ++ output) in
  skipn 16 fields = output /\ permute (firstn 16 fields) = absorb state block.
Proof. intros H. split; [exact (reduce_id _ H)|]. unfold absorb. apply f_equal. reflexivity. Qed.

Section Gadgets.
  Context {offered : supply} (services : truthful offered).

  Lemma range_granted width x times :
    granted offered (Message "range" [width; x] times) -> times = 1 -> canonical width -> fitsIn width (x mod p).
  Proof. intros H one Hw. rewrite <- (mod_id width Hw). apply (range_truthful _ services), H, one. Qed.

  Theorem digits_spell_bits digits real :
    Forall (granted offered) (rangeChecks digitWidths digits real) -> real = 1 -> words 26 digits ->
    limbsOfDigits digits = limbs (bitsOfLimbs (limbsOfDigits digits)).
  Proof.
    intros H one cells.
    assert (small : forall j, (j < 26)%nat -> 0 <= nth j digits 0 < if (j <? 25)%nat then 1024 else 64).
    { intros j Hj. pose proof (words_nth _ _ j cells) as Hx. destruct cells as [size _].
      unfold rangeChecks in H. rewrite Forall_map, Forall_nth in H. specialize (H j (0, 0)).
      rewrite combine_nth, combine_length, size in H by now rewrite size.
      assert (width : nth j digitWidths 0 = if (j <? 25)%nat then 10 else 6)
        by (clear - Hj; do 26 (destruct j; [reflexivity|]); lia).
      rewrite width in H. destruct (j <? 25)%nat;
        (apply range_granted in H as [_ H]; [rewrite mod_id in H by exact Hx|assumption..|]; arith). }
    apply limbs_of_bits; [reflexivity|]. intros i Hi. unfold limbsOfDigits. rewrite nth_tabulated by exact Hi.
    pose proof (small (3 * i)%nat) as low. pose proof (small (3 * i + 1)%nat) as middle.
    pose proof (small (3 * i + 2)%nat) as high.
    clear H small. destruct (limbWidth_cases i) as [[early ->]|[last ->]].
    - destruct (3 * i <? 25)%nat, (3 * i + 1 <? 25)%nat, (3 * i + 2 <? 25)%nat; lia.
    - assert (i = 8%nat) as -> by lia. rewrite (@nth_overflow _ digits (3 * 8 + 2)) by (destruct cells; lia).
      cbn [Nat.mul Nat.add Nat.ltb Nat.leb] in *. lia.
  Qed.

  (** Three linked requests to Table B compute the sponge of their blocks. *)
  Theorem sponge_of_requests a b c first second digest t1 t2 t3 :
    granted offered (absorbs (zeros 16) a first t1) ->
    granted offered (absorbs first b second t2) ->
    granted offered (squeezes second c digest t3) ->
    t1 = 1 -> t2 = 1 -> t3 = 1 -> words 16 first -> words 16 second -> words 8 digest ->
    digest = spongeDigest [a; b; c].
  Proof.
    intros H1 H2 H3 one1 one2 one3 [_ C1] [_ C2] [_ C3].
    apply H1, (p2ff_truthful _ services) in one1. destruct (split_request (zeros 16) a _ C1) as [out1 in1].
    apply H2, (p2ff_truthful _ services) in one2. destruct (split_request first b _ C2) as [out2 in2].
    apply H3, (p2term_truthful _ services) in one3. destruct (split_request second c _ C3) as [out3 in3].
    rewrite out1, in1 in one1. rewrite out2, in2 in one2. rewrite out3, in3 in one3.
    unfold spongeDigest. cbn [fold_left]. rewrite <- one1, <- one2. exact one3.
  Qed.
End Gadgets.

Lemma words_isDigest cells : words 8 cells -> isDigest cells = true.
Proof.
  intros [size H]. apply andb_true_intro. split; [now rewrite size|]. apply forallb_forall.
  rewrite Forall_forall in H. intros x Hx%H. now rewrite andb_true_iff, Z.leb_le, Z.ltb_lt.
Qed.

Lemma digest_words c : isSpongeDigest c = true -> words 8 c.
Proof.
  intros [size%Nat.eqb_eq H]%andb_prop. split; [exact size|]. apply Forall_forall. rewrite forallb_forall in H.
  now intros x [?%Z.leb_le ?%Z.ltb_lt]%H%andb_prop.
Qed.
