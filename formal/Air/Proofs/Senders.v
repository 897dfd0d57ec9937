(** The seven tables together. Every receive has a sender, and each bus has its own tables as senders. *)
From Rsmt.Air.Proofs Require Export Balance Entries.
From Rsmt.Air.Proofs Require TableA TableB TableL TableJ TableO Lookups.
From Rsmt.Air.Export Require Export Airs.

(** * All that the proof needs of the listings and their heights *)

Definition hasFixedHeight (l : listing) : Prop :=
  leastLogHeight l = mostLogHeight l /\ (2 ^ mostLogHeight l =? length (fixedRows (listed l)))%nat = true.

Inductive isHelper : listing -> Prop :=
| IsB least most : isHelper (Listing B.table least most)
| IsL least most : isHelper (Listing L.table least most)
| IsJ least most : isHelper (Listing J.table least most)
| IsO least most : isHelper (Listing O.table least most)
| IsR least most : hasFixedHeight (Listing R.table least most) -> isHelper (Listing R.table least most)
| IsP least most : hasFixedHeight (Listing P.table least most) -> isHelper (Listing P.table least most).

(** Table A is listed once, and first. The others may be listed any number of times, or not at all. *)
Definition isWellListed (a : air) : Prop :=
  capacity a < p /\
  exists least most helpers, a = Listing A.table least most :: helpers /\ twoTo most < p /\ Forall isHelper helpers.

(** This computes, among other things, that counts cannot wrap at any admitted shape. *)
Lemma admitted_well_listed a : In a admittedAirs -> isWellListed a.
Proof.
  revert a. apply Forall_forall. repeat apply Forall_cons; [..|apply Forall_nil].
  all: split; [vm_compute; reflexivity|]; do 3 eexists; (split; [reflexivity|]); (split; [reflexivity|]).
  all: repeat (apply Forall_cons; [constructor; split; vm_compute; reflexivity|]); apply Forall_nil.
Qed.

(** Traces that satisfy an admitted AIR. *)
Definition isWitness (a : air) (publicValues : list Z) (traces : list trace) : Prop :=
  isWellListed a /\ satisfies a publicValues traces.

Definition opcodeTrace (traces : list trace) : trace := hd (traceOfRows 0 []) traces.

Section Witness.
  Context {roundAir : air} {publicValues : list Z} {traces : list trace}
    (satisfied : isWitness roundAir publicValues traces).
  Notation rows := (allRows roundAir publicValues traces).
  Notation offered := (offeredBy rows).
  Notation h := (height (opcodeTrace traces)).
  Notation line := (rowAt publicValues A.table (opcodeTrace traces)).

  Lemma tables_listed :
    In (A.table, opcodeTrace traces) (tablesWith roundAir traces) /\ Z.of_nat h < p /\
    forall t w, In (t, w) (tablesWith roundAir traces) ->
      t = A.table /\ w = opcodeTrace traces \/
      exists l, isHelper l /\ t = listed l /\ (leastLogHeight l <= logHeight w <= mostLogHeight l)%nat.
  Proof.
    destruct satisfied as [(_ & least & most & helpers & E & short & known) [shape _]]. clear satisfied.
    rewrite E in *.
    inversion_clear shape as [|? w ? others [_ bound%height_bound] shapes]. cbn [mostLogHeight] in bound.
    unfold tablesWith. cbn [map combine listed opcodeTrace hd]. split; [now left|]. split; [lia|].
    intros t w' [[= <- <-]|H]; [now left|right]. clear E. induction shapes as [|l ? ? ? ? _ IH]; [easy|].
    apply Forall_cons_iff in known as []. destruct H as [[= <- <-]|H]; [now exists l|auto].
  Qed.

  Lemma opcode_rules r s : (r < h)%nat -> applies s r h = true -> obeys s A.table (line r).
  Proof. apply (rules_obeyed roundAir _ traces); [apply satisfied|apply tables_listed]. Qed.

  Lemma row_facts t v : In (t, v) rows -> (forall x, canonical (v x)) /\ obeys Every t v.
  Proof.
    intros (w & r & Ht & Hr & ->)%in_allRows. split; [apply rowAt_canonical|].
    now apply (rules_obeyed roundAir _ traces); [apply satisfied|..].
  Qed.

  Theorem all_served t v : In (t, v) rows -> served offered t v.
  Proof.
    apply receives_have_senders; [apply satisfied..|]. clear t v. intros t v Hrow.
    destruct (row_facts t v Hrow) as [cells rules]. apply in_allRows in Hrow as (w & _ & Ht%tables_listed & _).
    destruct Ht as [[-> _]|(l & [] & -> & _)].
    - exact (TableA.receives_once v cells rules).
    - apply TableB.receives_once.
    - exact (TableL.receives_once v cells rules).
    - exact (TableJ.receives_once v cells rules).
    - exact (TableO.receives_once v cells rules).
    - exact (proj1 (Lookups.receive_nothing v)).
    - exact (proj2 (Lookups.receive_nothing v)).
  Qed.

  Lemma opcodes_served r : (r < h)%nat -> served offered A.table (line r).
  Proof.
    intros Hr. apply all_served, in_allRows. exists (opcodeTrace traces), r. split; [apply tables_listed|now split].
  Qed.

  (** Who may send on each bus. *)
  Inductive origin (t : table) (v : valuation) (fields : list Z) : string -> Prop :=
  | FromA r : (r < h)%nat -> gives A.table (line r) "tree" fields -> origin t v fields "tree"
  | FromL : t = L.table -> origin t v fields "leaf"
  | FromJO : t = J.table \/ t = O.table -> origin t v fields "parent"
  | FromState : skipn 16 fields = permute (firstn 16 fields) -> origin t v fields "p2ff"
  | FromDigest : skipn 16 fields = firstn 8 (permute (firstn 16 fields)) -> origin t v fields "p2term"
  | FromR a b : fields = [a; b] -> Lookups.isRange a b = true -> origin t v fields "range"
  | FromP a b : fields = [a; b] -> Lookups.isPower a b = true -> origin t v fields "pow2".

  Lemma fixed_height l w : hasFixedHeight l -> (leastLogHeight l <= logHeight w <= mostLogHeight l)%nat ->
    height w = length (fixedRows (listed l)).
  Proof. intros [same <-%Nat.eqb_eq] bounds. unfold height. f_equal. lia. Qed.

  Theorem sender_origin name fields t v : senderOf rows name fields = Some (t, v) -> origin t v fields name.
  Proof.
    intros [Hrow H]%senderOf_gives. apply in_allRows in Hrow as (w & r & Ht & Hr & ->).
    pose proof (fun s => rules_obeyed _ _ _ t w r s (proj1 (proj2 (proj2 satisfied))) Ht Hr) as rules.
    apply tables_listed in Ht as [[-> ->]|(l & [| | | |? ? fixed|? ? fixed] & -> & bounds)];
      cbn [listed] in H, rules.
    - destruct (TableA.sends _ _ _ H) as [-> _]. now apply (FromA _ _ _ r).
    - destruct (TableB.sends _ _ _ (rules Every eq_refl) H) as [[-> output]|[-> output]];
        [apply FromState|apply FromDigest]; exact output.
    - destruct (TableL.sends _ _ _ H) as [-> _]. now apply FromL.
    - destruct (TableJ.sends _ _ _ H) as [-> _]. apply FromJO. now left.
    - destruct (TableO.sends _ _ _ H) as [-> _]. apply FromJO. now right.
    - destruct (Lookups.ranges_provided _ _ _ _ _ (fixed_height _ _ fixed bounds) Hr (rules Last) H)
        as (-> & a & b & E & test).
      exact (FromR _ _ _ a b E test).
    - destruct (Lookups.powers_provided _ _ _ _ _ (fixed_height _ _ fixed bounds) Hr (rules Last) H)
        as (-> & a & b & E & test).
      exact (FromP _ _ _ a b E test).
  Qed.

  Theorem services : truthful offered.
  Proof.
    split.
    - intros width x (t & v & H%sender_origin). inversion H as [| | | | |a b [= <- <-] test|].
      now apply andb_prop in test as [?%Z.leb_le ?%Z.ltb_lt].
    - intros e x (t & v & H%sender_origin). inversion H as [| | | | | |a b [= <- <-] test].
      now apply andb_prop in test as [?%Z.leb_le ?%Z.eqb_eq].
    - intros fields (t & v & H%sender_origin). inversion H. assumption.
    - intros fields (t & v & H%sender_origin). inversion H. assumption.
  Qed.
End Witness.
