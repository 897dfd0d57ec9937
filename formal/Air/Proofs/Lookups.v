(** Tables R and P: whatever the multiplicities, they provide only small numbers and powers of two. *)
From Rsmt.Air.Proofs Require Import Balance Services.
From Rsmt.Air.Export Require R P.

(** Whether a test holds of the fixed pair in every row but the last, which is padding. *)
Definition allPairs (t : table) (test : Z -> Z -> bool) : bool :=
  forallb (fun row => test (nth 0 row 0 mod p) (nth 1 row 0 mod p)) (removelast (fixedRows t)).

Section Lookup.
  Variables (t : table) (own : string) (test : Z -> Z -> bool).
  Hypothesis checked : allPairs t test = true.
  Hypothesis provides : forall v name fields, gives t v name fields ->
    name = own /\ fields = reduce [v (Fixed 0 false); v (Fixed 1 false)] /\ v (Main 0 false) <> 0.
  Hypothesis padding : forall v, obeys Last t v -> vanishes (v (Main 0 false)).

  Lemma provides_listed publicValues w r name fields :
    let v := rowAt publicValues t w r in
    height w = length (fixedRows t) -> (r < height w)%nat -> (applies Last r (height w) = true -> obeys Last t v) ->
    gives t v name fields -> name = own /\ exists a b, fields = [a; b] /\ test a b = true.
  Proof.
    intros v size Hr rules (-> & -> & asked)%provides. split; [reflexivity|]. do 2 eexists. split; [reflexivity|].
    destruct (Nat.eq_dec (S r) (height w)) as [last%Nat.eqb_eq|earlier].
    { destruct asked. apply vanishes_zero; [apply padding, rules, last|apply rowAt_canonical]. }
    unfold v, rowAt, cellOf. rewrite !Zmod_mod. apply (proj1 (forallb_forall _ _) checked (nth r (fixedRows t) [])).
    destruct (@exists_last _ (fixedRows t)) as (rows & spare & E); [intros E; rewrite E in size; cbn in size; lia|].
    rewrite E, ?removelast_last, ?app_length in *. cbn [length] in size. rewrite app_nth1 by lia. apply nth_In. lia.
  Qed.
End Lookup.

Definition isRange (width x : Z) : bool := (width <=? 10) && (x <? 2 ^ width).
Definition isPower (e x : Z) : bool := (e <=? 30) && (x =? 2 ^ e).

Lemma ranges_listed : allPairs R.table isRange = true.
Proof. vm_compute. reflexivity. Qed.

Lemma powers_listed : allPairs P.table isPower = true.
Proof. vm_compute. reflexivity. Qed.

Lemma ranges_padded v : obeys Last R.table v -> vanishes (v (Main 0 false)).
Proof. intros H. by_rule H "zero-padding". Qed.

Lemma powers_padded v : obeys Last P.table v -> vanishes (v (Main 0 false)).
Proof. intros H. by_rule H "zero-padding". Qed.

Definition ranges_provided :=
  provides_listed R.table "range" isRange ranges_listed ltac:(intros v ? ? H; by_send H) ranges_padded.
Definition powers_provided :=
  provides_listed P.table "pow2" isPower powers_listed ltac:(intros v ? ? H; by_send H) powers_padded.

Lemma receive_nothing v : receivesOnceAtMost R.table v /\ receivesOnceAtMost P.table v.
Proof. split; counts_are (@nil Z); constructor. Qed.
