(** Limbs are exact bit strings, and the limb equation of Tables J and O says where a depth cuts one. *)
From Rsmt.Air Require Export Poseidon2.
From Rsmt.Air.Proofs Require Export Rows.

Notation twoTo n := (2 ^ Z.of_nat n).

Lemma power_succ n : twoTo (S n) = 2 * twoTo n.
Proof. rewrite Nat2Z.inj_succ. apply Z.pow_succ_r. lia. Qed.

Lemma power_add a b : twoTo (a + b) = twoTo a * twoTo b.
Proof. rewrite Nat2Z.inj_add. apply Z.pow_add_r; lia. Qed.

(** * Windows *)

Lemma window_bound q start n : 0 <= window q start n < twoTo n.
Proof. induction n; [easy|]. rewrite power_succ. cbn [window]. destruct bitAt; cbn [Z.b2z]; lia. Qed.

Lemma window_add q start a b : window q start (a + b) = window q start a * twoTo b + window q (start + a) b.
Proof.
  induction b as [|b IH]; [rewrite Nat.add_0_r; cbn; lia|].
  rewrite Nat.add_succ_r, power_succ. cbn [window]. rewrite IH, Nat.add_assoc. ring.
Qed.

Lemma window_eq q q' start n :
  window q start n = window q' start n <-> forall j, (start <= j < start + n)%nat -> bitAt q j = bitAt q' j.
Proof.
  induction n as [|n IH]; [split; [lia|easy]|]. cbn [window]. split.
  - intros H j Hj.
    assert (window q start n = window q' start n /\ bitAt q (start + n) = bitAt q' (start + n)) as [above last]
      by (destruct (bitAt q (start + n)), (bitAt q' (start + n)); cbn [Z.b2z] in H; split; reflexivity || lia).
    destruct (Nat.eq_dec j (start + n)) as [->|]; [exact last|]. apply IH; [exact above|lia].
  - intros H. rewrite (proj2 IH), H; auto with zarith.
Qed.

Lemma window_past_end q start n : (length q <= start)%nat -> window q start n = 0.
Proof.
  intros H. induction n as [|n IH]; [easy|]. cbn [window]. unfold bitAt. now rewrite IH, nth_overflow by lia.
Qed.

Lemma window_prefix q d start n : (start + n <= d)%nat -> window (prefix q d) start n = window q start n.
Proof.
  intros H. apply window_eq. intros j Hj. assert (below : (j < d)%nat) by lia. clear H Hj. revert d j below.
  induction q as [|b q IH]; intros [|d] [|j] below; try easy. apply IH. lia.
Qed.

Lemma window_of_number q start n : forall x, 0 <= x < twoTo n ->
  (forall j, (j < n)%nat -> bitAt q (start + j) = Z.testbit x (Z.of_nat (n - 1 - j))) -> window q start n = x.
Proof.
  induction n as [|n IH]; intros x Hx H; [cbn in *; lia|]. rewrite power_succ in Hx.
  pose proof (Z.div2_odd x) as halves. cbn [window]. rewrite (IH (Z.div2 x)), H.
  - replace (S n - 1 - n)%nat with O by lia. now rewrite Z.bit0_odd.
  - lia.
  - destruct (Z.odd x); cbn [Z.b2z] in halves; lia.
  - intros j Hj. rewrite H, Z.div2_div, Z.div2_bits by lia. f_equal. lia.
Qed.

(** * Limbs *)

Lemma limbWidth_cases i : (i < 8 /\ limbWidth i = 30 \/ 8 <= i /\ limbWidth i = 16)%nat.
Proof. unfold limbWidth. destruct (Nat.ltb_spec i 8); auto. Qed.

Lemma nth_tabulated {X} (f : nat -> X) n i default : (i < n)%nat -> nth i (map f (seq 0 n)) default = f i.
Proof. intros H. now rewrite (nth_indep _ _ (f O)), map_nth, seq_nth by now rewrite ?map_length, ?seq_length. Qed.

Lemma nth_limbs q i : (i < 9)%nat -> nth i (limbs q) 0 = window q (30 * i) (limbWidth i).
Proof. apply (nth_tabulated (fun i => window q (30 * i) (limbWidth i))). Qed.

Lemma limbs_words q : words 9 (limbs q).
Proof.
  split; [reflexivity|]. apply Forall_map, Forall_forall. intros i _.
  pose proof (window_bound q (30 * i) (limbWidth i)) as H.
  destruct (limbWidth_cases i) as [[_ E]|[_ E]]; rewrite E in *; arith.
Qed.

Lemma equal_limbs cells q : length cells = 9%nat ->
  (forall i, (i < 9)%nat -> nth i cells 0 = nth i (limbs q) 0) -> cells = limbs q.
Proof. intros nine H. apply (nth_ext _ _ 0 0); now rewrite nine. Qed.

Theorem limbs_injective q q' : length q = length q' -> (length q <= 256)%nat -> limbs q = limbs q' -> q = q'.
Proof.
  intros same short H. apply (nth_ext _ _ false false same). intros j Hj.
  pose proof (Nat.div_mod j 30). pose proof (Nat.mod_upper_bound j 30). pose proof (limbWidth_cases (j / 30)).
  apply (window_eq q q' (30 * (j / 30)) (limbWidth (j / 30))); [|lia]. rewrite <- !nth_limbs, H by lia. reflexivity.
Qed.

(** The 256 bits that nine limbs spell. *)
Definition bitsOfLimbs (cells : list Z) : bits :=
  map (fun j => Z.testbit (nth (j / 30) cells 0) (Z.of_nat (limbWidth (j / 30) - 1 - j mod 30))) (seq 0 256).

Lemma bitsOfLimbs_length cells : length (bitsOfLimbs cells) = 256%nat.
Proof. unfold bitsOfLimbs. now rewrite map_length. Qed.

Theorem limbs_of_bits cells : length cells = 9%nat ->
  (forall i, (i < 9)%nat -> 0 <= nth i cells 0 < twoTo (limbWidth i)) -> cells = limbs (bitsOfLimbs cells).
Proof.
  intros nine small. apply equal_limbs; [exact nine|]. intros i Hi. rewrite nth_limbs by exact Hi.
  symmetry. apply window_of_number; [auto|]. intros j Hj. pose proof (limbWidth_cases i).
  unfold bitAt, bitsOfLimbs. rewrite nth_tabulated by lia.
  now rewrite <- (Nat.div_unique (30 * i + j) 30 i j), <- (Nat.mod_unique (30 * i + j) 30 i j) by lia.
Qed.

(** * The limb that a depth cuts *)

(** The factor that aligns a limb with the top of 30 bits. *)
Definition alignment (i : nat) : Z := if (i <? 8)%nat then 1 else 16384.

Lemma aligned_limb k q :
  (length k <= 256)%nat -> (q < 9)%nat -> nth q (limbs k) 0 * alignment q = window k (30 * q) 30.
Proof.
  intros short Hq. rewrite nth_limbs by exact Hq. unfold limbWidth, alignment.
  destruct (Nat.ltb_spec q 8); [apply Z.mul_1_r|].
  change (window k (30 * q) 30) with (window k (30 * q) (16 + 14)).
  rewrite window_add, (window_past_end k (30 * q + 16)); lia.
Qed.

Lemma window_cut k start r : (r <= 29)%nat ->
  window k start 30 =
  (2 * window k start r + Z.b2z (bitAt k (start + r))) * twoTo (29 - r) + window k (start + S r) (29 - r).
Proof. intros H. replace 30%nat with (S r + (29 - r))%nat at 1 by lia. apply window_add. Qed.

(** Both sides of the limb equation are below 2^30 < p, so it holds in the integers. *)
Theorem limb_equation k q r head side rest :
  (length k <= 256)%nat -> (q < 9)%nat -> (r <= 29)%nat -> 0 <= head < twoTo r -> 0 <= rest < twoTo (29 - r) ->
  nth q (limbs k) 0 * alignment q == (2 * head + Z.b2z side) * twoTo (29 - r) + rest ->
  window k (30 * q) r = head /\ bitAt k (30 * q + r) = side.
Proof.
  intros short Hq Hr Hhead Hrest H. rewrite aligned_limb in H by assumption.
  assert (whole : twoTo r * twoTo (29 - r) = twoTo 29) by (rewrite <- power_add; do 2 f_equal; lia).
  apply congruent_eq in H.
  - rewrite (window_cut k _ r Hr), !(Z.mul_comm _ (twoTo (29 - r))) in H.
    apply Z.div_mod_unique in H as [H _]; auto using window_bound.
    destruct bitAt, side; cbn [Z.b2z] in H; split; reflexivity || lia.
  - pose proof (window_bound k (30 * q) 30). arith.
  - clear H. unfold canonical, p. destruct side; cbn [Z.b2z]; nia.
Qed.

(** Cells that copy a string's limbs before the cut, and are zero after it, are the limbs of its prefix.
    The cell at the cut needs no range check: multiplying by its alignment is injective in the field. *)
Theorem limbs_of_prefix k q r region :
  (length k <= 256)%nat -> (q < 9)%nat -> (r <= 29)%nat -> words 9 region ->
  (forall i, (i < q)%nat -> nth i region 0 = nth i (limbs k) 0) ->
  nth q region 0 * alignment q == 2 * window k (30 * q) r * twoTo (29 - r) ->
  (forall i, (q < i < 9)%nat -> nth i region 0 = 0) ->
  region = limbs (prefix k (30 * q + r)).
Proof.
  intros short Hq Hr cells before cut after. set (d := (30 * q + r)%nat).
  assert (ends : (length (prefix k d) <= d /\ length (prefix k d) <= 256)%nat)
    by (unfold prefix; rewrite firstn_length; lia).
  apply equal_limbs; [apply cells|]. intros i Hi. destruct (lt_eq_lt_dec i q) as [[early| ->]|late].
  - pose proof (limbWidth_cases i). rewrite before, !nth_limbs, window_prefix by lia. reflexivity.
  - apply congruent_eq; eauto using words_nth, limbs_words.
    apply congruent_cancel with (alignment q); [|unfold alignment; destruct (q <? 8)%nat; arith].
    rewrite cut, aligned_limb, (window_cut _ _ r), window_prefix, (window_past_end (prefix k d)) by lia.
    unfold bitAt. rewrite nth_overflow by lia. cbn [Z.b2z]. now rewrite !Z.add_0_r.
  - rewrite after, nth_limbs, window_past_end by lia. reflexivity.
Qed.
