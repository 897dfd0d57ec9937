(** A program that checks given traces against the three conditions, and its correctness. *)
From Rsmt.Air.Proofs Require Import Field.

Definition checkShape (a : air) (traces : list trace) : bool :=
  ((length a =? length traces) &&
   forallb (fun '(l, w) => (leastLogHeight l <=? logHeight w) && (logHeight w <=? mostLogHeight l))
     (combine a traces))%nat%bool.

Definition checkRules (a : air) (publicValues : list Z) (traces : list trace) : bool :=
  forallb (fun '(t, w) =>
    forallb (fun r =>
      let value := valueIn t (rowAt publicValues t w r) in
      forallb (fun u => if applies (ruleScope u) r (height w) then forallb (fun e => value e =? 0)
        (constraints u) else true)
        (rules t))
      (seq 0 (height w)))
    (tablesWith a traces).

(** The bus, tuple and signed count of each interaction whose count is not zero. *)
Definition trafficOf (row : table * valuation) : list (string * list Z * Z) :=
  let value := valueIn (fst row) (snd row) in
  flat_map (fun i =>
    let times := value (count i) in
    if times =? 0 then []
    else [(bus i, map value (tuple i), match interactionRole i with Receive => - times | _ => times end)])
    (interactions (fst row)).

Definition total (name : string) (fields : list Z) (traffic : list (string * list Z * Z)) : Z :=
  sum (map (fun '(name', fields', times) =>
         if String.string_dec name' name then if list_eq_dec Z.eq_dec fields' fields then times else 0 else 0) traffic).

Definition checkBuses (a : air) (publicValues : list Z) (traces : list trace) : bool :=
  let traffic := flat_map trafficOf (allRows a publicValues traces) in
  forallb (fun '(name, fields, _) => total name fields traffic mod p =? 0) traffic.

Lemma total_app name fields x y : total name fields (x ++ y) = total name fields x + total name fields y.
Proof. unfold total. now rewrite map_app, sum_app. Qed.

Lemma total_of_rows name fields rows :
  sum (flat_map (fun '(t, v) => map (contribution name fields t v) (interactions t)) rows) =
  total name fields (flat_map trafficOf rows).
Proof.
  induction rows as [|[t v] rows IH]; [easy|]. cbn [flat_map]. rewrite sum_app, total_app, IH. f_equal. clear IH.
  unfold trafficOf. cbn [fst snd]. induction (interactions t) as [|i others IH]; [easy|].
  cbn [flat_map map]. rewrite total_app, <- IH. apply (f_equal2 Z.add); [|reflexivity].
  unfold contribution, total.
  destruct (Z.eqb_spec (valueIn t v (count i)) 0) as [->|]; cbn [map sum fold_right]; [|lia].
  destruct String.string_dec; [destruct list_eq_dec|]; now destruct (interactionRole i).
Qed.

Lemma total_unused name fields traffic :
  total name fields traffic = 0 \/ exists times, In (name, fields, times) traffic.
Proof.
  induction traffic as [|[[name' fields'] times] traffic [IH|[other IH]]];
    [now left| |right; exists other; now right].
  unfold total in *. cbn [map]. destruct String.string_dec as [->|]; [destruct list_eq_dec as [->|]|]; auto.
  right. exists times. now left.
Qed.

Theorem checked_traces_satisfy a publicValues traces :
  (checkShape a traces && checkRules a publicValues traces && checkBuses a publicValues traces)%bool = true ->
  satisfies a publicValues traces.
Proof.
  intros [[shape rules]%andb_prop buses]%andb_prop. split; [|split].
  - clear rules buses. apply andb_prop in shape as [size%Nat.eqb_eq H]. revert traces size H.
    induction a as [|l a IH]; intros [|w traces] size H; try discriminate; constructor;
      apply andb_prop in H as [[?%Nat.leb_le ?%Nat.leb_le]%andb_prop ?]; [easy|]. apply IH; auto.
  - intros t w Ht r Hr u Hu inScope e He. unfold checkRules in rules.
    rewrite forallb_forall in rules. specialize (rules _ Ht). cbv beta iota in rules.
    rewrite forallb_forall in rules. specialize (rules r ltac:(apply in_seq; lia)). cbv zeta in rules.
    rewrite forallb_forall in rules. specialize (rules u Hu). rewrite inScope, forallb_forall in rules.
    now apply Z.eqb_eq, rules.
  - intros name fields. rewrite total_of_rows. unfold checkBuses in buses. set (traffic := flat_map _ _) in *.
    destruct (total_unused name fields traffic) as [->|[times used]]; [reflexivity|].
    apply Z.eqb_eq. exact (proj1 (forallb_forall _ _) buses _ used).
Qed.
