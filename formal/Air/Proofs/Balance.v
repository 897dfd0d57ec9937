(** A balanced bus has a sender for every tuple that is received. Counts add up only modulo [p], so this
    needs the receives to be too few to wrap around. *)
From Rsmt.Air.Proofs Require Export Rows.

(** The first row that sends or provides the tuple. *)
Definition senderOf (rows : list (table * valuation)) (name : string) (fields : list Z) :
  option (table * valuation) :=
  find (fun '(t, v) =>
          existsb (fun i => if isReceive i then false else negb (contribution name fields t v i =? 0))
            (interactions t))
    rows.

Definition offeredBy (rows : list (table * valuation)) : supply :=
  fun name fields => exists t v, senderOf rows name fields = Some (t, v).

Lemma senderOf_gives rows name fields t v :
  senderOf rows name fields = Some (t, v) -> In (t, v) rows /\ gives t v name fields.
Proof.
  intros [Hrow (i & Hi & H)%existsb_exists]%find_some. split; [exact Hrow|]. exists i.
  unfold contribution, isReceive in *.
  destruct String.string_dec; [destruct list_eq_dec|]; destruct (interactionRole i); try discriminate;
    repeat split; auto;
    intros zero; now rewrite zero in H.
Qed.

Lemma sum_of_receives terms : (forall x, In x terms -> x = 0 \/ x = -1) ->
  - Z.of_nat (length terms) <= sum terms <= 0 /\ (In (-1) terms -> sum terms < 0).
Proof.
  unfold sum. induction terms as [|x terms IH]; intros H; [easy|].
  destruct IH as [bounds negative]; [auto with datatypes|]. specialize (H x (or_introl eq_refl)).
  cbn [fold_right length]. split; [lia|]. intros [|?%negative]; lia.
Qed.

(** How many interactions all rows have together, at the greatest admitted heights. *)
Definition capacity (a : air) : Z :=
  sum (map (fun l => 2 ^ Z.of_nat (mostLogHeight l) * Z.of_nat (length (interactions (listed l)))) a).

Lemma height_bound w most : (logHeight w <= most)%nat -> Z.of_nat (height w) <= 2 ^ Z.of_nat most.
Proof. intros H. unfold height. rewrite Nat2Z.inj_pow. apply Z.pow_le_mono_r; lia. Qed.

Lemma within_capacity a publicValues traces (f : table -> valuation -> interaction -> Z) : admitted a traces ->
  Z.of_nat (length (flat_map (fun '(t, v) => map (f t v) (interactions t)) (allRows a publicValues traces)))
  <= capacity a.
Proof.
  unfold allRows, tablesWith, capacity, sum. induction 1 as [|l w a traces [_ most%height_bound] _ IH]; [easy|].
  cbn [map combine flat_map fold_right]. rewrite flat_map_app, app_length, Nat2Z.inj_add.
  apply Z.add_le_mono; [clear IH|exact IH].
  transitivity (Z.of_nat (length (seq 0 (height w))) * Z.of_nat (length (interactions (listed l)))).
  - induction (seq 0 (height w)); cbn [map flat_map length]; rewrite ?app_length, ?map_length; lia.
  - rewrite seq_length. nia.
Qed.

Theorem receives_have_senders a publicValues traces :
  let rows := allRows a publicValues traces in
  admitted a traces -> busesBalance a publicValues traces -> capacity a < p ->
  (forall t v, In (t, v) rows -> receivesOnceAtMost t v) ->
  forall t v, In (t, v) rows -> served (offeredBy rows) t v.
Proof.
  intros rows shape balanced room once t v Hrow i Hi receives one. set (fields := map _ (tuple i)).
  destruct (senderOf rows (bus i) fields) as [[t' v']|] eqn:none; [now exists t', v'|exfalso].
  specialize (balanced (bus i) fields).
  pose proof (within_capacity a publicValues traces (contribution (bus i) fields) shape) as few.
  fold rows in balanced, few. set (terms := flat_map _ rows) in *.
  destruct (sum_of_receives terms) as [bounds negative].
  - intros x ([t' v'] & Hrow' & (j & <- & Hj)%in_map_iff)%in_flat_map.
    destruct (isReceive j) eqn:role.
    + specialize (once t' v' Hrow' j Hj role). unfold contribution, isReceive in *.
      destruct String.string_dec; [destruct list_eq_dec|]; destruct (interactionRole j); try discriminate; arith.
    + left. destruct (Z.eqb_spec (contribution (bus i) fields t' v' j) 0) as [|sends%Z.eqb_neq]; [easy|].
      apply find_none with (x := (t', v')) in none; [|exact Hrow'].
      apply Bool.not_true_iff_false in none. destruct none. apply existsb_exists. exists j. now rewrite role, sends.
  - assert (sum terms < 0).
    { apply negative, in_flat_map. exists (t, v). split; [exact Hrow|]. apply in_map_iff. exists i.
      unfold contribution, isReceive in *. rewrite one.
      now destruct String.string_dec; [destruct list_eq_dec|]; destruct (interactionRole i). }
    apply Z.mod_divide in balanced as [k Hk]; arith.
Qed.

Lemma rowAt_canonical publicValues t w r x : canonical (rowAt publicValues t w r x).
Proof. apply mod_canonical. Qed.

Lemma rules_obeyed a publicValues traces t w r s :
  rulesHold a publicValues traces -> In (t, w) (tablesWith a traces) ->
  (r < height w)%nat -> applies s r (height w) = true -> obeys s t (rowAt publicValues t w r).
Proof. intros H Ht Hr Hs u Hu <-. now apply H. Qed.

Lemma in_allRows a publicValues traces t v :
  In (t, v) (allRows a publicValues traces) <->
  exists w r, In (t, w) (tablesWith a traces) /\ (r < height w)%nat /\ v = rowAt publicValues t w r.
Proof.
  unfold allRows. rewrite in_flat_map. split.
  - intros ([t' w] & Ht & (r & [= -> <-] & Hr%in_seq)%in_map_iff). now exists w, r.
  - intros (w & r & Ht & Hr & ->). exists (t, w). split; [exact Ht|].
    apply in_map_iff. exists r. rewrite in_seq. auto with arith.
Qed.
