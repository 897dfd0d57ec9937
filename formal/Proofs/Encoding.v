(** The byte encodings of the `sha256` suite are injective on their domains. *)
From Rsmt.Model Require Export Sha256.
From Rsmt.Proofs Require Export Reductions.

Lemma app_same_length {A} (a b x y : list A) : length a = length b -> a ++ x = b ++ y -> a = b /\ x = y.
Proof.
  revert b; induction a as [|e a IH]; intros [|f b] L E; try easy.
  injection L as L. injection E as -> E. now destruct (IH _ L E) as [-> ->].
Qed.

Lemma packBits_injective n : forall a b x y,
  length a = n * 8 -> length b = n * 8 -> packBits a ++ x = packBits b ++ y -> a = b /\ x = y.
Proof.
  induction n as [|n IH]; intros a b x y La Lb; [now destruct a, b|].
  do 8 (destruct a as [|? a]; [discriminate La|]). do 8 (destruct b as [|? b]; [discriminate Lb|]).
  cbn [packBits app]. intros E.
  pose proof (f_equal (fun l => to_bits (hd x00 l)) E) as First. cbn [hd] in First.
  rewrite !Byte.to_bits_of_bits in First.
  apply (f_equal (@tl _)), IH in E as [-> ->]; [split; congruence | simpl in *; lia..].
Qed.

Lemma depthByte_injective d e : d < 256 -> e < 256 -> depthByte d = depthByte e -> d = e.
Proof.
  assert (Back : forall d, d < 256 -> Byte.to_nat (depthByte d) = d).
  { intros n L. unfold depthByte. destruct (Byte.of_nat n) eqn:E; [now apply Byte.to_of_nat|].
    apply Byte.of_nat_None_iff in E. lia. }
  intros Ld Le E. now rewrite <- (Back d), E, Back.
Qed.

Lemma encode_injective H (x y : @preimage (sha256 H)) :
  inDomain x = true -> inDomain y = true -> encode x = encode y -> x = y.
Proof.
  destruct x as [k v|d p l r], y as [k' v'|d' p' l' r']; try discriminate 3.
  - intros [K%Nat.eqb_eq _]%andb_true_iff [K'%Nat.eqb_eq _]%andb_true_iff E.
    apply (f_equal (@tl _)), (packBits_injective 32) in E as [-> ->]; auto.
  - intros (D & P & L%Nat.eqb_eq & _)%node_inDomain (D' & P' & L'%Nat.eqb_eq & _)%node_inDomain E.
    change (d < 256) in D. change (d' < 256) in D'.
    assert (d = d') as <- by (apply depthByte_injective; auto; exact (f_equal (fun l => hd x00 (tl l)) E)).
    apply (f_equal (fun l => tl (tl l))), (packBits_injective 32) in E as [->%app_inv_tail E];
      try (rewrite app_length, repeat_length; lia).
    apply app_same_length in E as [-> ->]; auto. now rewrite L'.
Qed.

Lemma collision_of_bytes H (x y : @preimage (sha256 H)) :
  isCollision (x, y) -> encode x <> encode y /\ H (encode x) = H (encode y).
Proof. intros (Dx & Dy & Distinct & E). split; [auto using encode_injective | now destruct x, y]. Qed.
