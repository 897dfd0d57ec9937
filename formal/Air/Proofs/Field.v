(** Congruence modulo [p], and the few facts about the field that the tables rely on. *)
From Coq Require Export Lia Morphisms.
From Coq Require Import Znumtheory.
From Rsmt.Air Require Export Language.
From Rsmt.Air.Proofs Require Import Primality.

Definition congruent (a b : Z) : Prop := a mod p = b mod p.
Infix "==" := congruent (at level 70).

#[export] Instance congruent_equivalence : Equivalence congruent.
Proof. unfold congruent. split; congruence. Qed.
#[export] Instance add_congruent : Proper (congruent ==> congruent ==> congruent) Z.add := Zplus_eqm p.
#[export] Instance sub_congruent : Proper (congruent ==> congruent ==> congruent) Z.sub := Zminus_eqm p.
#[export] Instance mul_congruent : Proper (congruent ==> congruent ==> congruent) Z.mul := Zmult_eqm p.
#[export] Typeclasses Opaque congruent.

Definition canonical (a : Z) : Prop := 0 <= a < p.
Definition isBit (a : Z) : Prop := a = 0 \/ a = 1.
Definition vanishes (a : Z) : Prop := a mod p = 0.

(** Linear arithmetic that knows the value of [p]. *)
Ltac arith := unfold canonical, isBit, p in *; lia.

Lemma mod_congruent a : a mod p == a.
Proof. apply Zmod_mod. Qed.

Lemma mod_canonical a : canonical (a mod p).
Proof. now apply Z.mod_pos_bound. Qed.

Lemma mod_id a : canonical a -> a mod p = a.
Proof. apply Z.mod_small. Qed.

Lemma congruent_eq a b : a == b -> canonical a -> canonical b -> a = b.
Proof. intros H Ha Hb. now rewrite <- (mod_id a), <- (mod_id b). Qed.

Lemma vanishes_sub a b : vanishes (a - b) -> a == b.
Proof. intros H. change (a - b == 0) in H. replace a with (a - b + b) by ring. now rewrite H. Qed.

Lemma vanishes_eq a b : vanishes (a - b) -> canonical a -> canonical b -> a = b.
Proof. intros H%vanishes_sub. now apply congruent_eq. Qed.

Lemma vanishes_zero a : vanishes a -> canonical a -> a = 0.
Proof. intros H Ha. now rewrite <- (mod_id a). Qed.

Lemma vanishes_mul a b : vanishes (a * b) -> vanishes a \/ vanishes b.
Proof. unfold vanishes. rewrite !Z.mod_divide by discriminate. apply prime_mult, p_prime. Qed.

Lemma vanishes_bit a : vanishes (a * (1 - a)) -> canonical a -> isBit a.
Proof.
  intros [H|H]%vanishes_mul Ha; [left; now apply vanishes_zero|].
  right. symmetry. apply vanishes_eq; auto. arith.
Qed.

(** A rule under a flag that is set. *)
Lemma vanishes_when flag a : vanishes (flag * a) -> flag = 1 -> vanishes a.
Proof. intros H ->. now rewrite Z.mul_1_l in H. Qed.

Lemma equal_when flag a b : vanishes (flag * (a - b)) -> flag = 1 -> canonical a -> canonical b -> a = b.
Proof. intros H set. apply vanishes_eq, (vanishes_when _ _ H set). Qed.

Lemma congruent_cancel a b k : a * k == b * k -> 0 < k < p -> a == b.
Proof.
  intros H Hk. apply vanishes_sub. destruct (vanishes_mul (a - b) k) as [|zero%vanishes_zero]; [|easy|arith..].
  change ((a - b) * k == 0). now rewrite Z.mul_sub_distr_r, H, Z.sub_diag.
Qed.

Lemma sum_app a b : sum (a ++ b) = sum a + sum b.
Proof. unfold sum. induction a; cbn; lia. Qed.

Lemma sum_bits flags : Forall isBit flags -> 0 <= sum flags <= Z.of_nat (length flags).
Proof. unfold sum. induction 1; cbn [fold_right length]; arith. Qed.
