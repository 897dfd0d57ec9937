(** Table J: if a real row pops the entries of two terms that are ok, then their junction is ok, and the row
    pushes its entry. This is coherence, agreement, confinement and the four-way rule. *)
From Rsmt.Air.Proofs Require Import Entries Boundary.
From Rsmt.Air.Export Require Import J.

Record child := { startOf : Z; popped : attributes; hasAdvice : Z; restDigits : list Z }.

Definition childIn (v : valuation) (side : string) : child :=
  let all name := columns table v (String.append side name) in
  let one name := hd 0 (all name) in
  {| startOf := one ".start";
     popped := Attributes (all ".oldDigest") (all ".newDigest") (one ".absent") (one ".depth") (all ".region");
     hasAdvice := one ".hasAdvice";
     restDigits := all ".rest" |}.

Definition stands (c : child) (P : term) : Prop :=
  isOk P /\ popped c = attributesOf P /\ hasAdvice c = adviceFlag P.

Definition added (a b : list Z) : list Z := map (fun '(x, y) => x + y) (combine a b).

Lemma added_zeros a : words 8 a -> added a (zeros 8) = a /\ added (zeros 8) a = a.
Proof.
  intros [<- _]. unfold added. induction a as [|x a [IH IH']]; [easy|]. cbn. now split; f_equal; [ring| |].
Qed.

Section Row.
  Variable v : valuation.

  Definition row := Eval vm_compute in column table v "row".
  Definition cut := Eval vm_compute in boundaryIn table v.
  Definition region := Eval vm_compute in columns table v "region".
  Definition leftChild := Eval vm_compute in childIn v "left".
  Definition rightChild := Eval vm_compute in childIn v "right".
  Definition absent := Eval vm_compute in column table v "absent".
  Definition firstState := Eval vm_compute in columns table v "firstState".
  Definition newState := Eval vm_compute in columns table v "newState".
  Definition oldState := Eval vm_compute in columns table v "oldState".
  Definition newCells := Eval vm_compute in columns table v "newDigest".
  Definition oldCells := Eval vm_compute in columns table v "oldDigest".

  Definition real := realOf cut.
  Definition isNew := absence (popped leftChild) + absence (popped rightChild) - absent.
  Definition pushed := Attributes oldCells newCells absent (depthAt cut) region.

  Hypothesis cells : forall x, canonical (v x).
  Hypothesis rules : obeys Every table v.

  Lemma children_in_field : inField (popped leftChild) /\ inField (popped rightChild).
  Proof. split; (do 2 (split; [cells_of cells|])); (do 2 (split; [apply cells|])); cells_of cells. Qed.

  Lemma real_or_blank : real = 1 \/ isBlank table v.
  Proof.
    apply zeroPadding_holds; [by_rule rules "zero-padding"|apply cells|].
    apply flags_sum; [by_rule rules "one-limb"|cells_of cells].
  Qed.

  Lemma real_is_bit : isBit real.
  Proof. destruct real_or_blank as [|blank]; [now right|left; by_blank blank]. Qed.

  Lemma child_flags :
    isBit (hasAdvice rightChild) /\ isBit (absence (popped rightChild)) /\
    isBit (hasAdvice leftChild) /\ isBit (absence (popped leftChild)).
  Proof.
    assert (H : Forall isBit [hasAdvice rightChild; absence (popped rightChild); hasAdvice leftChild;
      absence (popped leftChild)]).
    { apply bitRules_hold;
        [by_rule rules "child-flags"|repeat (apply Forall_cons; [apply cells|]); apply Forall_nil]. }
    rewrite !Forall_cons_iff in H. tauto.
  Qed.

  Lemma absent_if_both_are : absent = absence (popped leftChild) * absence (popped rightChild).
  Proof.
    apply vanishes_eq; [by_rule rules "absent-if-both-are"|apply cells|].
    destruct child_flags as (_ & [-> | ->] & _ & [-> | ->]); arith.
  Qed.

  Lemma receives_once : receivesOnceAtMost table v.
  Proof.
    counts_are [real; hasAdvice leftChild; hasAdvice rightChild; real - isNew].
    repeat apply Forall_cons; [apply real_is_bit|apply child_flags|apply child_flags| |apply Forall_nil].
    destruct real_or_blank as [->|blank]; [|left; by_blank blank].
    unfold isNew. rewrite absent_if_both_are. destruct child_flags as (_ & [-> | ->] & _ & [-> | ->]); arith.
  Qed.

  Lemma sends name fields : gives table v name fields ->
    name = "parent" /\ fields = reduce (entryTuple row (startOf leftChild) pushed 1) /\ real <> 0.
  Proof. intros H. by_send H. Qed.

  Context {offered : supply} (services : truthful offered) (receives : served offered table v).
  Hypothesis nonzero : real <> 0.

  Lemma is_real : real = 1.
  Proof. now destruct real_is_bit. Qed.

  Lemma boundary_rules : boundaryRules offered cut region.
  Proof. cite_boundary cells rules receives. Qed.

  Lemma pushed_in_field : inField pushed.
  Proof.
    do 2 (split; [cells_of cells|]). split; [apply cells|]. split; [|cells_of cells]. cbn [pushed topDepth].
    destruct (depth_found services boundary_rules is_real) as (d & Hd & ->). arith.
  Qed.

  Definition popsAt (c : child) (r : Z) : list Z := entryTuple r (startOf c) (popped c) (hasAdvice c).

  Lemma pops_right : offered "tree" (reduce (popsAt rightChild (row - 1))).
  Proof. refine ((_ : granted offered (Message _ _ real)) is_real). by_receive receives "right". Qed.

  Lemma pops_left : offered "tree" (reduce (popsAt leftChild (startOf rightChild - 1))).
  Proof. refine ((_ : granted offered (Message _ _ real)) is_real). by_receive receives "left". Qed.

  (** * Coherence and agreement *)

  Lemma child_placed c side P d : depthAt cut = Z.of_nat d -> (d < 270)%nat -> stands c P ->
    granted offered (Message "range" [8; topDepth (popped c) - depthAt cut - 1] (hasAdvice c)) ->
    Forall (granted offered) (rangeChecks (restWidths cut) (restDigits c) real) ->
    vanishes (sideRule cut (hasAdvice c) (Z.b2z side) (topRegion (popped c)) (restDigits c)) ->
    Forall vanishes (agreementRule cut (hasAdvice c) (topRegion (popped c)) region) ->
    words 3 (restDigits c) -> placed d region side P.
  Proof.
    intros depth Hd (ok & -> & ->). cbn [attributesOf topDepth topRegion]. unfold placed, adviceFlag, derivedRegion.
    intros gap checked equation agreement digits below k advised. rewrite advised in *.
    destruct (advice_length P ok _ _ advised) as [size short]. split.
    - apply (range_granted services) in gap as [_ gap]; [|reflexivity|arith]. rewrite depth in gap.
      clear - gap Hd short. unfold p in gap. Z.div_mod_to_equations. lia.
    - apply (child_extends_region services boundary_rules is_real k d side (restDigits c));
        [cells_of cells|now rewrite size|assumption..].
  Qed.

  Variables (l r : term).
  Hypothesis (onLeft : stands leftChild l) (onRight : stands rightChild r).

  Lemma children_placed d :
    depthAt cut = Z.of_nat d -> (d < 270)%nat -> placed d region false l /\ placed d region true r.
  Proof.
    intros depth Hd. split.
    - apply (child_placed leftChild _ _ _ depth Hd onLeft);
        [by_receive receives "left.gap"|by_receive receives "left.rest"
        |by_rule rules "left-side"|by_rule rules "left-agreement"|cells_of cells].
    - apply (child_placed rightChild _ _ _ depth Hd onRight);
        [by_receive receives "right.gap"|by_receive receives "right.rest"
        |by_rule rules "right-side"|by_rule rules "right-agreement"|cells_of cells].
  Qed.

  Lemma some_advice : adviceFlag l = 1 \/ adviceFlag r = 1.
  Proof.
    assert (H : vanishes ((real - hasAdvice leftChild) * (1 - hasAdvice rightChild)))
      by by_rule rules "some-advice".
    destruct onLeft as (_ & _ & El), onRight as (_ & _ & Er). rewrite is_real, El, Er in H. unfold adviceFlag in *.
    destruct (adviceOf l), (adviceOf r); auto.
  Qed.

  (** * Confinement *)

  Lemma absences :
    absent = (if oldDigestOf l then 0 else if oldDigestOf r then 0 else 1) /\
    isNew = (if oldDigestOf l then if oldDigestOf r then 0 else 1 else 1).
  Proof.
    unfold isNew. rewrite absent_if_both_are. destruct onLeft as (_ & -> & _), onRight as (_ & -> & _).
    cbn [attributesOf absence]. now destruct (oldDigestOf l), (oldDigestOf r).
  Qed.

  Lemma confinement : oldDigestOf l = None \/ oldDigestOf r = None -> adviceFlag l = 1 /\ adviceFlag r = 1.
  Proof.
    intros missing.
    assert (H : [1; 1] = [hasAdvice leftChild; hasAdvice rightChild]).
    { apply (equalWhen_holds 2 isNew); [by_rule rules "confinement"| |now repeat constructor|cells_of cells].
      rewrite (proj2 absences). destruct missing as [-> | ->]; [|destruct (oldDigestOf l)]; reflexivity. }
    destruct onLeft as (_ & _ & El), onRight as (_ & _ & Er). rewrite El, Er in H. split; congruence.
  Qed.

  (** * The digests *)

  Let hash (a b : list Z) := spongeDigest (nodeBlocks (depthAt cut) region a b).

  Lemma new_digest : newCells = hash (newDigestOf l) (newDigestOf r).
  Proof.
    transitivity (hash (newWords (popped leftChild)) (newWords (popped rightChild))).
    - apply (sponge_of_requests services _ _ _ firstState newState newCells real real real);
        [by_receive receives "firstState"|by_receive receives "newState"|by_receive receives "newDigest"
        |exact is_real|exact is_real|exact is_real|cells_of cells..].
    - now destruct onLeft as (_ & -> & _), onRight as (_ & -> & _).
  Qed.

  Lemma old_digest_hashed : isNew = 0 ->
    oldCells = hash (oldWords (popped leftChild)) (oldWords (popped rightChild)).
  Proof.
    intros old. assert (one : real - isNew = 1) by now rewrite is_real, old.
    apply (sponge_of_requests services _ _ _ firstState oldState oldCells real (real - isNew) (real - isNew));
      [by_receive receives "firstState"|by_receive receives "oldState"|by_receive receives "oldDigest"
      |exact is_real|exact one|exact one|cells_of cells..].
  Qed.

  Lemma pass_through survivor : isNew = 1 ->
    added (oldWords (popped leftChild)) (oldWords (popped rightChild)) = survivor -> words 8 survivor ->
      oldCells = survivor.
  Proof.
    intros new <-. apply (equalWhen_holds 8 isNew); [by_rule rules "pass-through"|exact new|cells_of cells].
  Qed.

  Lemma four_way_rule :
    oldCells = match joinPresent hash (oldDigestOf l) (oldDigestOf r) with Some c => c | None => zeros 8 end.
  Proof.
    generalize (proj2 absences) old_digest_hashed pass_through (proj1 (proj1 children_in_field))
      (proj1 (proj2 children_in_field)).
    destruct onLeft as (_ & -> & _), onRight as (_ & -> & _). cbn [attributesOf oldWords].
    destruct (oldDigestOf l), (oldDigestOf r); cbn [joinPresent]; intros new hashed passed Hl Hr;
      [exact (hashed new)|apply (passed _ new); try apply added_zeros; assumption..].
  Qed.

  Theorem joins_two_terms :
    let P := TermN (Z.to_nat (topDepth pushed)) l r in isOk P /\ pushed = attributesOf P /\ adviceFlag P = 1.
  Proof.
    destruct (depth_found services boundary_rules is_real) as (d & Hd & depth).
    destruct (children_placed d depth Hd) as [placedLeft placedRight].
    destruct (junction_ok d region l r (proj1 onLeft)
      (proj1 onRight) placedLeft placedRight some_advice confinement)
      as (ok & advised & spelled).
    cbn [pushed topDepth]. rewrite depth, Nat2Z.id. split; [exact ok|]. unfold adviceFlag, attributesOf, pushed.
    rewrite advised. split; [|reflexivity].
    rewrite four_way_rule, new_digest, (proj1 absences). unfold hash. cbn [oldDigestOf newDigestOf].
    unfold hashPreState.
    rewrite depth, spelled. generalize (derivedRegion (TermN d l r)). intros k.
    destruct (oldDigestOf l), (oldDigestOf r); reflexivity.
  Qed.
End Row.
