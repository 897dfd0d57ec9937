(** BabyBear's modulus is prime, by Proth's argument. Some [g] has an order above 2^26 modulo every divisor of [p]
    above 1. Such a divisor is therefore at least 2^26, and two of them are too many. *)
From Coq Require Import Lia Znumtheory Zpow_facts.
From Rsmt.Air Require Import Language.

Fixpoint squared (n : nat) (g : Z) : Z := match n with O => g | S n => squared n (g * g mod p) end.

Section Divisor.
  Variable d : Z.
  Hypothesis divides : (d | p).
  Hypothesis large : 2 < d.

  Lemma power_mod a k : (a mod p) ^ k mod d = a ^ k mod d.
  Proof. rewrite Zpower_mod, <- Zmod_div_mod, <- Zpower_mod; auto; lia || reflexivity. Qed.

  Lemma squared_one n : forall g k, 0 <= k -> g ^ k mod d = 1 -> squared n g ^ k mod d = 1.
  Proof.
    induction n as [|n IH]; intros g k Hk H; [exact H|].
    apply IH; [exact Hk|]. rewrite power_mod, Z.pow_mul_l, Zmult_mod, H. apply Z.mod_1_l. lia.
  Qed.

  Lemma odd_power k : 0 <= k -> (-1 mod p) ^ (2 * k + 1) mod d <> 1.
  Proof.
    intros Hk. rewrite power_mod, Z.pow_add_r, Z.pow_mul_r by lia.
    change ((-1) ^ 2) with 1. rewrite Z.pow_1_l, <- (Z.mod_unique _ d (-1) (d - 1)); lia.
  Qed.

  Lemma order n : forall g k, squared n g = -1 mod p -> 0 < k < 2 ^ Z.of_nat n -> g ^ k mod d <> 1.
  Proof.
    induction n as [|n IH]; intros g k Hg Hk H; [cbn in Hk; lia|].
    rewrite Nat2Z.inj_succ, Z.pow_succ_r in Hk by lia.
    destruct (Z.Even_or_Odd k) as [[m ->]|[m ->]].
    - apply (IH _ m Hg); [lia|]. now rewrite power_mod, <- Z.pow_2_r, <- Z.pow_mul_r by lia.
    - apply (odd_power m); [lia|]. rewrite <- Hg. apply squared_one; [lia|exact H].
  Qed.

  Lemma cancel g a b : rel_prime d g -> 0 <= a <= b ->
    g ^ a mod d = g ^ b mod d -> g ^ (b - a) mod d = 1.
  Proof.
    intros Hg Hab H. apply Zdivide_mod_minus; [lia|].
    apply Gauss with (g ^ a); [|apply rel_prime_Zpower_r; [lia|exact Hg]].
    rewrite Z.mul_sub_distr_l, <- Z.pow_add_r, Zplus_minus, Z.mul_1_r by lia.
    apply Z.mod_divide; [lia|]. now rewrite Zminus_mod, H, Z.sub_diag.
  Qed.

  (** Otherwise the powers of 31^15 would be more residues than there are. *)
  Lemma divisor_large : 2 ^ 26 <= d.
  Proof.
    set (g := 31 ^ 15 mod p).
    assert (Hg : squared 26 g = -1 mod p) by (vm_compute; reflexivity).
    assert (coprime : rel_prime d g).
    { apply rel_prime_div with p; [|exact divides]. apply Zgcd_1_rel_prime. vm_compute. reflexivity. }
    clearbody g. apply Z.nlt_ge. intros small.
    set (residue i := Z.to_nat (g ^ Z.of_nat i mod d)).
    assert (bounds : forall i, 0 <= g ^ i mod d < d) by (intros; apply Z.mod_pos_bound; lia).
    assert (distinct : forall n a, Z.of_nat (a + n) <= d + 1 -> NoDup (map residue (seq a n))).
    { induction n as [|n IH]; intros a Ha; constructor; [|apply IH; lia].
      intros (b & same & Hb%in_seq)%in_map_iff. apply Z2Nat.inj in same; try apply bounds.
      apply (order 26 g (Z.of_nat b - Z.of_nat a) Hg); [lia|]. apply cancel; auto; lia. }
    assert (fit : incl (map residue (seq 0 (S (Z.to_nat d)))) (seq 0 (Z.to_nat d))).
    { intros x (i & <- & _)%in_map_iff. apply in_seq. specialize (bounds (Z.of_nat i)). unfold residue. lia. }
    apply NoDup_incl_length in fit; [|apply distinct; lia]. rewrite map_length, !seq_length in fit. lia.
  Qed.
End Divisor.

Theorem p_prime : prime p.
Proof.
  apply prime_alt. split; [reflexivity|]. intros a Ha [b Hb].
  assert (1 < b) by nia.
  assert (a <> 2 /\ b <> 2) as [] by (unfold p in Hb; split; intros ->; lia).
  assert (2 ^ 26 <= a) by (apply divisor_large; [exists b|]; lia).
  assert (2 ^ 26 <= b) by (apply divisor_large; [exists a|]; lia).
  unfold p in Hb. nia.
Qed.
