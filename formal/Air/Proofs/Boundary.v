(** Where a depth cuts a region, as in air/round/tables/boundary.ts. Tables J and O both write a depth as
    30q + r, with a flag for limb q and three digit widths that add up to r. *)
From Rsmt.Air.Proofs Require Export Services.

Record boundary := { flags : list Z; widths : list Z; headDigits : list Z; power : Z }.

Section Formulas.
  Variable b : boundary.
  Let width i := nth i (widths b) 0.

  Definition realOf : Z := sum (flags b).
  Definition bitsInLimb : Z := width 0 + width 1 + width 2.
  Definition depthAt : Z := dot (flags b) [0; 30; 60; 90; 120; 150; 180; 210; 240] + bitsInLimb.
  Definition head : Z := nth 0 (headDigits b) 0 + 1024 * nth 1 (headDigits b) 0 + 1048576 * nth 2 (headDigits b) 0.
  Definition restWidths : list Z := [9 - width 2; 10 - width 1; 10 - width 0].
  Definition restOf (digits : list Z) : Z := nth 0 digits 0 + 512 * nth 1 digits 0 + 524288 * nth 2 digits 0.
  Definition limbAt (region : list Z) : Z := dot (flags b) (map (fun i => nth i region 0 * alignment i) (seq 0 9)).

  Definition fillInOrder : list Z := [(width 0 - 10) * width 1; (width 1 - 10) * width 2].
  Definition laterLimbsZero (region : list Z) : list Z :=
    map (fun i => sum (firstn i (flags b)) * nth i region 0) (seq 1 8).
  Definition sideRule (hasAdvice side : Z) (child rest : list Z) : Z :=
    limbAt child - (hasAdvice * ((2 * head + side) * power b) + restOf rest).
  Definition agreementRule (hasAdvice : Z) (child region : list Z) : list Z :=
    map (fun i => hasAdvice * sum (skipn (S i) (flags b)) * (nth i child 0 - nth i region 0)) (seq 0 8).
End Formulas.

(** What [boundaryOf] and [endsAt] declare. *)
Record boundaryRules (offered : supply) (b : boundary) (region : list Z) : Prop := {
  flag_cells : words 9 (flags b);
  width_cells : words 3 (widths b);
  head_cells : words 3 (headDigits b);
  power_cell : canonical (power b);
  one_limb : Forall vanishes (bitRules (flags b));
  digits_fill_in_order : Forall vanishes (fillInOrder b);
  head_checked : Forall (granted offered) (rangeChecks (widths b) (headDigits b) (realOf b));
  power_checked : granted offered (Message "pow2" [29 - bitsInLimb b; power b] (realOf b));
  region_ends_in_limb : vanishes (limbAt b region - 2 * head b * power b);
  later_limbs_zero : Forall vanishes (laterLimbsZero b region)
}.

(** * One flag is set *)

Lemma flags_sum b : Forall vanishes (bitRules (flags b)) -> words 9 (flags b) -> canonical (realOf b).
Proof. intros H [nine cells]. apply bitRules_hold, sum_bits in H; [|exact cells]. unfold realOf. arith. Qed.

Definition oneHot (q n : nat) : list Z := repeat 0 q ++ 1 :: repeat 0 (n - S q).

Lemma no_flag bits : Forall isBit bits -> sum bits = 0 -> bits = repeat 0 (length bits).
Proof.
  induction 1 as [|x bits Hx H IH]; [easy|]. apply sum_bits in H. change (sum (x :: bits)) with (x + sum bits).
  intros zero. cbn. f_equal; [|apply IH]; arith.
Qed.

Lemma one_flag bits : Forall isBit bits -> sum bits = 1 ->
  exists q, (q < length bits)%nat /\ bits = oneHot q (length bits).
Proof.
  induction 1 as [|x bits [-> | ->] H IH]; [easy|..]; change (sum (?x :: bits)) with (x + sum bits); intros one.
  - destruct IH as (q & Hq & E); [lia|]. exists (S q). split; [cbn; lia|]. exact (f_equal (cons 0) E).
  - exists O. split; [cbn; lia|]. cbn. rewrite Nat.sub_0_r. f_equal. apply no_flag; [exact H|lia].
Qed.

Lemma limb_cases (P : nat -> Prop) : Forall P (seq 0 9) -> forall q, (q < 9)%nat -> P q.
Proof. rewrite Forall_forall. intros H q Hq. apply H, in_seq. lia. Qed.

Lemma dot_oneHot f : forall q, (q < 9)%nat -> dot (oneHot q 9) (map f (seq 0 9)) = f q.
Proof. apply limb_cases. repeat constructor; to_polynomials; ring. Qed.

Lemma flags_around : forall q, (q < 9)%nat -> forall i, (i < 9)%nat ->
  sum (firstn i (oneHot q 9)) = Z.b2z (q <? i)%nat /\ sum (skipn (S i) (oneHot q 9)) = Z.b2z (i <? q)%nat.
Proof.
  refine (limb_cases _ _). repeat (apply Forall_cons; [apply limb_cases; repeat constructor|]). constructor.
Qed.

(** * The digits on both sides of the cut *)

Definition filled (w0 w1 w2 : Z) : Prop := w1 = 0 /\ w2 = 0 \/ w0 = 10 /\ w2 = 0 \/ w0 = 10 /\ w1 = 10.

Lemma head_bound w0 w1 w2 x0 x1 x2 : filled w0 w1 w2 -> 0 <= w1 -> 0 <= w2 ->
  x0 < 2 ^ w0 -> x1 < 2 ^ w1 -> x2 < 2 ^ w2 -> x0 + 1024 * x1 + 1048576 * x2 < 2 ^ (w0 + w1 + w2).
Proof. intros [[-> ->]|[[-> ->]|[-> ->]]] ? ?; rewrite ?Z.add_0_r, ?Z.pow_add_r by lia; lia. Qed.

Lemma rest_bound w0 w1 w2 y0 y1 y2 : filled w0 w1 w2 -> w0 <= 10 -> w1 <= 10 ->
  y0 < 2 ^ (9 - w2) -> y1 < 2 ^ (10 - w1) -> y2 < 2 ^ (10 - w0) ->
  y0 + 512 * y1 + 524288 * y2 < 2 ^ (29 - (w0 + w1 + w2)).
Proof.
  intros [[-> ->]|[[-> ->]|[-> ->]]] ? ?.
  - replace (29 - _) with (19 + (10 - w0)) by ring. rewrite Z.pow_add_r; lia.
  - replace (29 - _) with (9 + (10 - w1)) by ring. rewrite Z.pow_add_r; lia.
  - replace (29 - _) with (9 - w2) by ring. lia.
Qed.

Section Cut.
  Context {offered : supply} (services : truthful offered) {b : boundary} {region : list Z}.
  Hypothesis rules : boundaryRules offered b region.

  Lemma flags_are_bits : Forall isBit (flags b).
  Proof. apply bitRules_hold; apply rules. Qed.

  Hypothesis real : realOf b = 1.

  Lemma three_digits w0 w1 w2 digits :
    Forall (granted offered) (rangeChecks [w0; w1; w2] digits (realOf b)) -> words 3 digits ->
    canonical w0 -> canonical w1 -> canonical w2 ->
    fitsIn w0 (nth 0 digits 0) /\ fitsIn w1 (nth 1 digits 0) /\ fitsIn w2 (nth 2 digits 0).
  Proof.
    intros H cells ? ? ?. rewrite <- (reduce_id digits) by apply cells.
    destruct cells as [size _], digits as [|x0 [|x1 [|x2 []]]]; try discriminate.
    apply Forall_cons_iff in H as [G0 [G1 G2%Forall_inv]%Forall_cons_iff].
    split; [|split]; eapply (range_granted services); eassumption.
  Qed.

  (** The depth is 30q + r, the head is a number of r bits, and a rest is one of 29 − r bits. *)
  Lemma cut_found : exists q r, (q < 9)%nat /\ (r <= 29)%nat /\ flags b = oneHot q 9 /\
    depthAt b = Z.of_nat (30 * q + r) /\ 0 <= head b < twoTo r /\ power b = twoTo (29 - r) /\
    forall rest, Forall (granted offered) (rangeChecks (restWidths b) rest (realOf b)) -> words 3 rest ->
      0 <= restOf rest < twoTo (29 - r).
  Proof.
    destruct (one_flag _ flags_are_bits real) as (q & Hq & hot).
    destruct rules as [[nine _] Hwidths Hhead Hpower _ fill checked powered _ _]. rewrite nine in Hq, hot.
    pose proof (words_nth _ _ 0 Hwidths) as C0. pose proof (words_nth _ _ 1 Hwidths) as C1.
    pose proof (words_nth _ _ 2 Hwidths) as C2.
    unfold fillInOrder, depthAt, restWidths, bitsInLimb in *.
    destruct Hwidths as [size _], (widths b) as [|w0 [|w1 [|w2 []]]]; try discriminate. cbn [nth] in *.
    apply three_digits in checked as ([W0 X0] & [W1 X1] & [W2 X2]); [|assumption..].
    assert (inOrder : filled w0 w1 w2).
    { apply Forall_cons_iff in fill as [low%vanishes_mul high%Forall_inv%vanishes_mul]. unfold filled.
      clear - low high C0 C1 C2.
      destruct low as [low%vanishes_eq|low%vanishes_zero], high as [high%vanishes_eq|high%vanishes_zero]; arith. }
    destruct (pow2_truthful _ services _ _ (powered real)) as [exponent weight].
    rewrite (mod_id _ Hpower) in weight.
    assert (room : w0 + w1 + w2 <= 29).
    { destruct (Z.eq_dec (w0 + w1 + w2) 30) as [full|]; [rewrite full in exponent; now destruct exponent|lia]. }
    assert (0 <= w0 /\ 0 <= w1 /\ 0 <= w2 <= 9) as (P0 & P1 & P2)
      by (clear - C0 C1 C2 room inOrder; unfold filled in *; arith).
    rewrite mod_id in weight by (clear - P0 P1 P2 room; arith).
    exists q, (Z.to_nat (w0 + w1 + w2)).
    rewrite Nat2Z.inj_sub, Nat2Z.inj_add, Z2Nat.id by (clear - P0 P1 P2 room; lia).
    split; [exact Hq|]. split; [clear - room; lia|]. split; [exact hot|].
    split; [|split; [|split; [exact weight|]]].
    - rewrite hot. f_equal. exact (dot_oneHot (fun i => Z.of_nat (30 * i)) q Hq).
    - split; [|now apply head_bound]. pose proof (fun i => proj1 (words_nth _ _ i Hhead)) as H. unfold head.
      generalize (H 0%nat) (H 1%nat) (H 2%nat). clear. lia.
    - intros rest checks cells.
      apply three_digits in checks as ([_ Y0] & [_ Y1] & [_ Y2]); [|exact cells|clear - P0 P1 P2 W0 W1; arith..].
      split; [|now apply rest_bound]. pose proof (fun i => proj1 (words_nth _ _ i cells)) as H. unfold restOf.
      generalize (H 0%nat) (H 1%nat) (H 2%nat). clear. lia.
  Qed.

  Lemma limbAt_flag q cells : (q < 9)%nat -> flags b = oneHot q 9 -> limbAt b cells = nth q cells 0 * alignment q.
  Proof. intros Hq hot. unfold limbAt. rewrite hot. exact (dot_oneHot _ q Hq). Qed.

  Lemma depth_found : exists d, (d < 270)%nat /\ depthAt b = Z.of_nat d.
  Proof.
    destruct cut_found as (q & r & Hq & Hr & _ & depth & _). exists (30 * q + r)%nat. split; [lia|exact depth].
  Qed.

  Lemma region_is_prefix k q r : words 9 region -> (length k <= 256)%nat -> (q < 9)%nat -> (r <= 29)%nat ->
    flags b = oneHot q 9 -> power b = twoTo (29 - r) -> window k (30 * q) r = head b ->
    (forall i, (i < q)%nat -> nth i region 0 = nth i (limbs k) 0) -> region = limbs (prefix k (30 * q + r)).
  Proof.
    intros cells short Hq Hr hot weight same before. apply limbs_of_prefix; try assumption.
    - rewrite same, <- weight, <- (limbAt_flag q region Hq hot). apply vanishes_sub, rules.
    - intros i Hi. pose proof (later_limbs_zero _ _ _ rules) as H. unfold laterLimbsZero in H.
      rewrite Forall_map, Forall_forall in H. apply vanishes_zero; [|exact (words_nth _ _ _ cells)].
      apply (vanishes_when _ _ (H i ltac:(apply in_seq; lia))).
      now rewrite hot, (proj1 (flags_around q Hq i (proj2 Hi))), (proj2 (Nat.ltb_lt q i)).
  Qed.

  (** For Table O: a region of exact limbs has no bit from the depth on. *)
  Theorem region_ends k d : region = limbs k -> (length k <= 256)%nat -> depthAt b = Z.of_nat d ->
    region = limbs (prefix k d).
  Proof.
    intros spelled short Hd. destruct cut_found as (q & r & Hq & Hr & hot & depth & Hhead & weight & _).
    replace d with (30 * q + r)%nat by (clear - Hd depth; lia).
    apply region_is_prefix; try assumption; [rewrite spelled; apply limbs_words| |now rewrite spelled].
    apply (limb_equation k q r (head b) false 0); try assumption; [clear; lia|].
    cbn [Z.b2z]. rewrite !Z.add_0_r, <- spelled, <- weight, <- (limbAt_flag q region Hq hot).
    apply vanishes_sub, rules.
  Qed.

  (** For Table J: an advised child lies on its side, and the junction's region is its prefix. *)
  Theorem child_extends_region k d side rest :
    words 9 region -> (length k <= 256)%nat -> depthAt b = Z.of_nat d ->
    Forall (granted offered) (rangeChecks (restWidths b) rest (realOf b)) -> words 3 rest ->
    vanishes (sideRule b 1 (Z.b2z side) (limbs k) rest) -> Forall vanishes (agreementRule b 1 (limbs k) region) ->
    bitAt k d = side /\ region = limbs (prefix k d).
  Proof.
    intros cells short Hd checked digits equation%vanishes_sub agreement.
    destruct cut_found as (q & r & Hq & Hr & hot & depth & Hhead & weight & Hrest).
    replace d with (30 * q + r)%nat by (clear - Hd depth; lia).
    rewrite (limbAt_flag q _ Hq hot), Z.mul_1_l, weight in equation.
    apply limb_equation in equation as [same onSide]; auto. split; [exact onSide|].
    apply region_is_prefix; try assumption. intros i Hi. symmetry.
    unfold agreementRule in agreement. rewrite Forall_map, Forall_forall in agreement.
    apply (equal_when _ _ _ (agreement i ltac:(apply in_seq; clear - Hi Hq; lia)));
      eauto using words_nth, limbs_words.
    now rewrite hot, (proj2 (flags_around q Hq i (Nat.lt_trans _ _ _ Hi Hq))), (proj2 (Nat.ltb_lt i q)).
  Qed.
End Cut.

(** The boundary of a row of J or O. *)
Definition boundaryIn (t : table) (v : valuation) : boundary :=
  {| flags := columns t v "limb"; widths := columns t v "width"; headDigits := columns t v "prefix"; power :=
    column t v "power" |}.

(** Cites the rules, which have the same names in both tables. *)
Ltac cite_boundary cells rules receives :=
  split;
  [ cells_of cells | cells_of cells | cells_of cells | apply cells
  | by_rule rules "one-limb" | by_rule rules "digits-fill-in-order"
  | by_receive receives "prefix" | by_receive receives "power"
  | by_rule rules "region-ends-in-limb" | by_rule rules "later-limbs-zero" ].
