(** How a proof cites the export. It writes a rule or an interaction as a formula in named cells, and a
    tactic checks that the exported one of that name is the same polynomial. *)
From Rsmt.Air.Proofs Require Export Field.

Definition reduce (fields : list Z) : list Z := map (fun x => x mod p) fields.

(** * What a row does *)

Definition obeys (s : scope) (t : table) (v : valuation) : Prop :=
  forall u, In u (rules t) -> ruleScope u = s -> forall e, In e (constraints u) -> valueIn t v e = 0.

Definition isReceive (i : interaction) : bool := match interactionRole i with Receive => true | _ => false end.

(** The row sends or provides these fields on this bus, with a count that is not zero. *)
Definition gives (t : table) (v : valuation) (name : string) (fields : list Z) : Prop :=
  exists i, In i (interactions t) /\ isReceive i = false /\
    bus i = name /\ map (valueIn t v) (tuple i) = fields /\ valueIn t v (count i) <> 0.

Definition receivesOnceAtMost (t : table) (v : valuation) : Prop :=
  forall i, In i (interactions t) -> isReceive i = true -> isBit (valueIn t v (count i)).

(** A set of tuples on each bus. *)
Definition supply := string -> list Z -> Prop.

(** All that the row receives is on offer. *)
Definition served (offered : supply) (t : table) (v : valuation) : Prop :=
  forall i, In i (interactions t) -> isReceive i = true ->
    valueIn t v (count i) = 1 -> offered (bus i) (map (valueIn t v) (tuple i)).

(** * Shared subexpressions *)

Definition sharedAs {X} (meaning : (N -> X) -> expr -> X) (zero : X) (t : table) : N -> X :=
  fold_left (fun known d => define known (fst d) (meaning known (snd d))) (shared t) (fun _ => zero).

(** Any other reading of expressions that keeps step with their values does so through the sharing. *)
Lemma sharedAs_related {X} (R : X -> Z -> Prop) meaning zero t v :
  R zero 0 ->
  (forall known values, (forall n, R (known n) (values n)) ->
    forall e, R (meaning known e) (interpret v values e)) ->
  forall e, R (meaning (sharedAs meaning zero t) e) (interpret v (sharedValues t v) e).
Proof.
  intros start step. apply step. unfold sharedAs, sharedValues.
  induction (shared t) as [|d earlier IH] using rev_ind; intros n; [exact start|].
  rewrite !fold_left_app. cbn [fold_left]. set (known := fold_left _ _ _) in *.
  set (values := fold_left _ _ _) in *.
  unfold define. destruct (n =? fst d)%N; [now apply step|apply IH].
Qed.

Fixpoint substitute (known : N -> expr) (e : expr) : expr :=
  match e with
  | Shared n => known n
  | Add a b => Add (substitute known a) (substitute known b)
  | Sub a b => Sub (substitute known a) (substitute known b)
  | Mul a b => Mul (substitute known a) (substitute known b)
  | _ => e
  end.

Definition expand (t : table) : expr -> expr := substitute (sharedAs substitute (Constant 0) t).
Definition polynomial (v : valuation) : expr -> Z := interpret v (fun _ => 0).

Lemma expand_value t v e : valueIn t v e = polynomial v (expand t e) mod p.
Proof.
  unfold valueIn, expand. f_equal. symmetry.
  apply (sharedAs_related (fun x value => polynomial v x = value)); [reflexivity|].
  clear e. unfold polynomial. intros known values H e. induction e; cbn; congruence.
Qed.

Lemma expand_values t v es : map (valueIn t v) es = reduce (map (polynomial v) (map (expand t) es)).
Proof. unfold reduce. rewrite !map_map. apply map_ext, expand_value. Qed.

(** * Names *)

(** "key" names "key" itself, and "key[0][1]". *)
Definition names (base name : string) : bool := String.eqb base name || String.prefix (String.append base "[") name.

Definition columns (t : table) (v : valuation) (base : string) : list Z :=
  flat_map (fun '(i, name) => if names base name then [v (Main (N.of_nat i) false)] else [])
    (combine (seq 0 (length (columnNames t))) (columnNames t)).

Definition column (t : table) (v : valuation) (name : string) : Z := hd 0 (columns t v name).

Definition compareScopes (a b : scope) : {a = b} + {a <> b}.
Proof. decide equality. Defined.

Definition constraintsNamed (t : table) (s : scope) (name : string) : list expr :=
  flat_map (fun u => if compareScopes (ruleScope u) s then if names name
    (ruleName u) then constraints u else [] else [])
    (rules t).

Lemma constraintsNamed_hold {s t v} name e : obeys s t v -> In e (constraintsNamed t s name) -> valueIn t v e = 0.
Proof.
  intros H (u & Hu & He)%in_flat_map. destruct compareScopes; [destruct names|]; try easy. now apply (H u).
Qed.

Lemma cite_rule {s t v} (H : obeys s t v) name exported formulas :
  map (expand t) (constraintsNamed t s name) = exported -> map (polynomial v) exported = formulas ->
  Forall vanishes formulas.
Proof.
  intros <- <-. rewrite map_map. apply Forall_map, Forall_forall. intros e He.
  unfold vanishes. rewrite <- expand_value. exact (constraintsNamed_hold name e H He).
Qed.

(** An interaction's bus, tuple and count. *)
Inductive message (X : Type) := Message (name : string) (fields : list X) (times : X).
Arguments Message {X}.

Definition messagesIn (t : table) (chosen : interaction -> bool) : list (message expr) :=
  let expanded := expand t in
  map (fun i => Message (bus i) (map expanded (tuple i)) (expanded (count i))) (filter chosen (interactions t)).

Definition messageAt (v : valuation) (m : message expr) : message Z :=
  let (name, fields, times) := m in Message name (map (polynomial v) fields) (polynomial v times).

Definition granted (offered : supply) (m : message Z) : Prop :=
  let (name, fields, times) := m in times = 1 -> offered name (reduce fields).

Lemma cite_receives {offered t v} (H : served offered t v) name exported formulas :
  messagesIn t (fun i => isReceive i && names name (interactionName i))%bool = exported ->
  map (messageAt v) exported = formulas -> Forall (granted offered) formulas.
Proof.
  intros <- <-. unfold messagesIn. rewrite map_map. apply Forall_map, Forall_forall.
  intros i [Hi [receives _]%andb_prop]%filter_In one. rewrite <- expand_values.
  apply H; auto. now rewrite expand_value, one.
Qed.

(** For a table that has just one interaction that is not a receive. *)
Lemma cite_send {t v name fields} (H : gives t v name fields) exported name' fields' times :
  messagesIn t (fun i => negb (isReceive i)) = exported ->
  map (messageAt v) exported = [Message name' fields' times] ->
  name = name' /\ fields = reduce fields' /\ times <> 0.
Proof.
  destruct H as (i & Hi & sends & <- & <- & nonzero). intros <- only.
  assert (found : In (Message (bus i) (map (polynomial v) (map (expand t) (tuple i)))
    (polynomial v (expand t (count i))))
                    [Message name' fields' times]).
  { rewrite <- only. unfold messagesIn. rewrite (map_map _ (messageAt v)). apply in_map_iff. exists i.
    split; [reflexivity|]. apply filter_In. now rewrite sends. }
  destruct found as [[= -> -> ->]|[]]. rewrite expand_values. repeat split.
  intros zero. now rewrite expand_value, zero in nonzero.
Qed.

Lemma cite_counts t v exported formulas :
  map (expand t) (map count (filter isReceive (interactions t))) = exported ->
  Forall (fun x => In x formulas) (map (polynomial v) exported) -> Forall isBit formulas ->
  receivesOnceAtMost t v.
Proof.
  intros <-. rewrite !Forall_map, !Forall_forall. intros among bits i Hi receives.
  assert (isBit (polynomial v (expand t (count i)))) by now apply bits, among, filter_In.
  rewrite expand_value, mod_id; arith.
Qed.

(** * Tactics *)

Ltac to_polynomials := cbv -[Z.add Z.sub Z.mul].

Ltac same_polynomials :=
  lazymatch goal with
  | |- ?a = ?a => reflexivity
  | |- _ :: _ = _ :: _ => apply f_equal2; same_polynomials
  | |- Message ?name _ _ = Message ?name _ _ => apply (f_equal2 (Message name)); same_polynomials
  | |- @eq Z _ _ => ring
  end.

(** Many constraints may share one factor. It is compared once. *)
Ltac common_factor := try lazymatch goal with |- ?a * ?x :: _ = ?b * ?x :: _ => replace a with b by ring end.

Ltac as_exported name :=
  to_polynomials; common_factor; same_polynomials || fail 0 "the export of" name "is not what the proof cites".

(** Proves that formulas vanish, from [H : obeys scope table v] and the rule of this name. *)
Ltac by_rule H name :=
  try lazymatch goal with |- vanishes ?x => apply (@Forall_inv _ vanishes x []) end;
  lazymatch type of H with
  | obeys ?s ?t _ =>
      let exported := eval vm_compute in (map (expand t) (constraintsNamed t s name)) in
      apply (cite_rule H name exported); [vm_cast_no_check (eq_refl exported) | as_exported name]
  end.

(** Proves that messages are granted, from [H : served offered table v] and the receives of this name. *)
Ltac by_receive H name :=
  try lazymatch goal with |- granted ?offered ?m => apply (@Forall_inv _ (granted offered) m []) end;
  lazymatch type of H with
  | served _ ?t _ =>
      let exported := eval vm_compute in
        (messagesIn t (fun i => isReceive i && names name (interactionName i))%bool) in
      apply (cite_receives H name exported); [vm_cast_no_check (eq_refl exported) | as_exported name]
  end.

(** Proves the conclusion of [cite_send], from [H : gives table v name fields]. *)
Ltac by_send H :=
  lazymatch type of H with
  | gives ?t _ _ _ =>
      let exported := eval vm_compute in (messagesIn t (fun i => negb (isReceive i))) in
      apply (cite_send H exported); [vm_cast_no_check (eq_refl exported) | as_exported "the send"]
  end.

(** Checks that each receive has one of these counts. It remains to show that they are bits. *)
Ltac counts_are formulas :=
  lazymatch goal with
  | |- receivesOnceAtMost ?t ?v =>
      let exported := eval vm_compute in (map (expand t) (map count (filter isReceive (interactions t)))) in
      apply (cite_counts t v exported formulas);
      [ vm_cast_no_check (eq_refl exported)
      | to_polynomials; repeat (apply Forall_cons; [repeat first [left; same_polynomials | right]; fail|]);
        apply Forall_nil
      | ]
  end.

(** * Rules that several tables share, as in air/round/tables/rows.ts *)

Definition words (n : nat) (cells : list Z) : Prop := length cells = n /\ Forall canonical cells.

(** Proves [words n cells] of a row's cells, from [H : forall x, canonical (v x)]. *)
Ltac cells_of H := split; [reflexivity | repeat (apply Forall_cons; [apply H|]); apply Forall_nil].

Lemma reduce_id cells : Forall canonical cells -> reduce cells = cells.
Proof. unfold reduce. induction 1; cbn [map]; f_equal; auto using mod_id. Qed.

Lemma words_nth n cells i : words n cells -> canonical (nth i cells 0).
Proof.
  intros [_ H]. rewrite Forall_forall in H. destruct (nth_in_or_default i cells 0) as [| ->]; [auto|arith].
Qed.

Lemma words_zeros n : words n (repeat 0 n).
Proof. split; [apply repeat_length|]. apply Forall_forall. intros x ->%repeat_spec. arith. Qed.

Definition bitRules (flags : list Z) : list Z := map (fun flag => flag * (1 - flag)) flags.

Lemma bitRules_hold flags : Forall vanishes (bitRules flags) -> Forall canonical flags -> Forall isBit flags.
Proof. unfold bitRules. rewrite Forall_map, !Forall_forall. auto using vanishes_bit. Qed.

Definition equalWhen (flag : Z) (a b : list Z) : list Z := map (fun '(x, y) => flag * (x - y)) (combine a b).

Lemma equalWhen_holds n flag a b :
  Forall vanishes (equalWhen flag a b) -> flag = 1 -> words n a -> words n b -> a = b.
Proof.
  intros H set [<- Ha] [same Hb]. revert b H same Hb.
  induction Ha as [|x a Hx _ IH]; intros [|y b] H same Hb; try easy.
  apply Forall_cons_iff in H as [], Hb as []. f_equal; eauto using equal_when.
Qed.

Definition zeroPadding (t : table) (v : valuation) (real : Z) : list Z :=
  map (fun i => (1 - real) * v (Main (N.of_nat i) false)) (seq 0 (length (columnNames t))).

Definition isBlank (t : table) (v : valuation) : Prop :=
  forall i, (N.to_nat i <? length (columnNames t))%nat = true -> v (Main i false) = 0.

Lemma zeroPadding_holds t v real :
  Forall vanishes (zeroPadding t v real) -> (forall x, canonical (v x)) -> canonical real ->
    real = 1 \/ isBlank t v.
Proof.
  unfold zeroPadding. rewrite Forall_map, Forall_forall. intros H Hv Hreal.
  destruct (Z.eq_dec real 1) as [|padding]; [now left|right]. intros i Hi%Nat.ltb_lt.
  destruct (vanishes_mul _ _ (H (N.to_nat i) ltac:(apply in_seq; lia))) as [one%vanishes_eq|zero]; [arith..|].
  rewrite Nnat.N2Nat.id in zero. now apply vanishes_zero.
Qed.

(** Proves that a polynomial in a blank row's cells has the value that it has at zero. *)
Ltac by_blank H := to_polynomials; rewrite !H by reflexivity; reflexivity.
