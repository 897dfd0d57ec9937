(** Facts about bit strings and lists. *)
From Coq Require Export Lia.
From Rsmt.Model Require Export Bits.

Ltac inv H := inversion H; subst; clear H.

Lemma equalBits_spec x y : reflect (x = y) (equalBits x y).
Proof. unfold equalBits. destruct (list_eq_dec bool_dec x y); now constructor. Qed.

Lemma equalBits_refl x : equalBits x x = true.
Proof. now destruct (equalBits_spec x x). Qed.

Lemma hasPrefix_iff p q : p ⪯ q <-> exists s, q = p ++ s.
Proof.
  revert q; induction p as [|a p IH]; intros q; simpl; [split; eauto|].
  destruct q as [|b q]; [split; [easy | now intros [s H]]|].
  rewrite andb_true_iff, eqb_true_iff, IH. split.
  - intros [-> [s ->]]; eauto.
  - intros [s [= -> ->]]; eauto.
Qed.

Lemma prefix_app p s : p ⪯ p ++ s.
Proof. apply hasPrefix_iff; eauto. Qed.

Lemma prefix_refl p : p ⪯ p.
Proof. apply hasPrefix_iff. exists []. now rewrite app_nil_r. Qed.

Lemma prefix_trans p q r : p ⪯ q -> q ⪯ r -> p ⪯ r.
Proof. intros [s ->]%hasPrefix_iff [t ->]%hasPrefix_iff. rewrite <- app_assoc. apply prefix_app. Qed.

Lemma prefix_drop p s q : p ++ s ⪯ q -> p ⪯ q.
Proof. apply prefix_trans, prefix_app. Qed.

Lemma prefix_length p q : p ⪯ q -> length p <= length q.
Proof. intros [s ->]%hasPrefix_iff. rewrite app_length. lia. Qed.

Lemma prefix_whole p q : p ⪯ q -> length q <= length p -> p = q.
Proof.
  intros [[|b s] ->]%hasPrefix_iff; [now rewrite app_nil_r|]. rewrite app_length; simpl; lia.
Qed.

Lemma prefix_antisym p q : p ⪯ q -> q ⪯ p -> p = q.
Proof. auto using prefix_whole, prefix_length. Qed.

Lemma prefix_bitAt p q d : p ⪯ q -> d < length p -> bitAt q d = bitAt p d.
Proof. intros [s ->]%hasPrefix_iff H. now apply app_nth1. Qed.

Lemma prefix_cut p q : p ⪯ q -> prefix q (length p) = p.
Proof. intros [s ->]%hasPrefix_iff. unfold prefix. induction p; simpl; congruence. Qed.

Lemma prefix_is_prefix q d : prefix q d ⪯ q.
Proof. rewrite <- (firstn_skipn d q) at 1. apply prefix_app. Qed.

Lemma length_prefix q d : d <= length q -> length (prefix q d) = d.
Proof. apply firstn_length_le. Qed.

Lemma side_of p b q : p ++ [b] ⪯ q -> bitAt q (length p) = b.
Proof. intros [s ->]%hasPrefix_iff. rewrite <- app_assoc. apply nth_middle. Qed.

Lemma region_of p b q : p ++ [b] ⪯ q -> prefix q (length p) = p.
Proof. eauto using prefix_cut, prefix_drop. Qed.

Lemma two_sides p q : p ++ [false] ⪯ q -> p ++ [true] ⪯ q -> False.
Proof. intros ?%side_of ?%side_of. congruence. Qed.

Lemma prefix_next q d : d < length q -> prefix q d ++ [bitAt q d] ⪯ q.
Proof.
  revert d; induction q as [|b q IH]; intros [|d] H; simpl in *; try lia; rewrite eqb_reflx; auto.
  apply IH; lia.
Qed.

Lemma prefix_extend p q : p ⪯ q -> length p < length q -> p ++ [bitAt q (length p)] ⪯ q.
Proof. intros H L. rewrite <- (prefix_cut p q H) at 1. now apply prefix_next. Qed.

(** Two prefixes of one string are comparable. *)
Lemma prefix_fork p b q k : p ++ [b] ⪯ k -> q ⪯ k -> q ⪯ p \/ p ++ [b] ⪯ q.
Proof.
  revert q k; induction p as [|a p IH]; intros [|c q] [|e k]; simpl; auto; try easy;
    rewrite !andb_true_iff, !eqb_true_iff; intros [-> H] [-> G]; auto.
  destruct (IH _ _ H G); auto.
Qed.

Lemma precedes_irrefl x : precedes x x <> true.
Proof. induction x; simpl; [easy | now rewrite eqb_reflx]. Qed.

Lemma precedes_trans x y z : precedes x y = true -> precedes y z = true -> precedes x z = true.
Proof. revert y z; induction x as [|[] x IH]; intros [|[] y] [|[] z]; simpl; eauto; easy. Qed.

Lemma precedes_total x y : precedes x y = false -> x <> y -> precedes y x = true.
Proof.
  revert y; induction x as [|[] x IH]; intros [|[] y]; simpl; auto; intros; apply IH; congruence.
Qed.

Lemma precedes_sides p x y : p ++ [false] ⪯ x -> p ++ [true] ⪯ y -> precedes x y = true.
Proof.
  intros [s ->]%hasPrefix_iff [t ->]%hasPrefix_iff. induction p; simpl; [easy | now rewrite eqb_reflx].
Qed.

Lemma filter_all {A} (f : A -> bool) l : (forall x, In x l -> f x = true) -> filter f l = l.
Proof. induction l; simpl; intros H; [easy|]. rewrite H, IHl; auto. Qed.

Lemma filter_none {A} (f : A -> bool) l : (forall x, In x l -> f x = true -> False) -> filter f l = [].
Proof. induction l; simpl; intros H; [easy|]. destruct (f a) eqn:E; [exfalso|]; eauto. Qed.

Lemma nonempty_iff {A} (l : list A) : l <> [] <-> exists x, In x l.
Proof. destruct l; simpl; split; eauto; try easy. now intros []. Qed.

Lemma isEmpty_spec {A} (l : list A) : reflect (l = []) (isEmpty l).
Proof. destruct l; now constructor. Qed.
