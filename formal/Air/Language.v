(** What an AIR is, and what it means that traces satisfy it. This is air/engine/table.ts and
    air/engine/checker.ts again, with no cryptography: it is what a STARK is assumed to establish. *)
From Coq Require Export ZArith List.
From Coq Require String.
Export ListNotations String.StringSyntax.
Notation string := String.string.
Open Scope string_scope.
Open Scope list_scope.
Open Scope Z_scope.

(** BabyBear. A field element is written as an integer, and read modulo [p]. *)
Definition p : Z := 2013265921.

Definition sum (terms : list Z) : Z := fold_right Z.add 0 terms.

(** * Tables *)

(** A public value, or the cell of a column in this row or in the next. *)
Inductive variable :=
| Public (index : N)
| Fixed (column : N) (next : bool)
| Main (column : N) (next : bool).

(** [Shared] refers to a subexpression that the table lists once and uses many times. *)
Inductive expr :=
| Constant (value : Z)
| Var (x : variable)
| Shared (number : N)
| Add (a b : expr)
| Sub (a b : expr)
| Mul (a b : expr).

Inductive scope := Every | First | Last | Transition.
Record rule := Rule { ruleName : string; ruleScope : scope; constraints : list expr }.

Inductive role := Send | Receive | Provide.
Record interaction := Interaction {
  interactionName : string;
  interactionRole : role;
  bus : string;
  tuple : list expr;
  count : expr
}.

Record table := {
  tableName : string;
  columnNames : list string;
  fixedRows : list (list Z);
  shared : list (N * expr);
  rules : list rule;
  interactions : list interaction
}.

(** Each listing of a table has a trace of its own, whose height the verifier bounds. *)
Record listing := Listing { listed : table; leastLogHeight : nat; mostLogHeight : nat }.
Definition air := list listing.

(** * The value of an expression *)

Definition valuation := variable -> Z.

Fixpoint interpret (v : valuation) (known : N -> Z) (e : expr) : Z :=
  match e with
  | Constant value => value
  | Var x => v x
  | Shared number => known number
  | Add a b => interpret v known a + interpret v known b
  | Sub a b => interpret v known a - interpret v known b
  | Mul a b => interpret v known a * interpret v known b
  end.

Definition define {X} (known : N -> X) (number : N) (x : X) : N -> X :=
  fun n => if (n =? number)%N then x else known n.

(** The shared subexpressions are evaluated in order, so each may use those before it. *)
Definition sharedValues (t : table) (v : valuation) : N -> Z :=
  fold_left (fun known d => define known (fst d) (interpret v known (snd d))) (shared t) (fun _ => 0).

Definition valueIn (t : table) (v : valuation) : expr -> Z :=
  let known := sharedValues t v in fun e => interpret v known e mod p.

(** * Traces *)

(** The prover chooses the height and every main cell, given here by row and column. *)
Record trace := { logHeight : nat; mainCell : nat -> N -> Z }.
Definition height (w : trace) : nat := 2 ^ logHeight w.

Definition cellOf (rows : list (list Z)) (r : nat) (column : N) : Z := nth (N.to_nat column) (nth r rows []) 0.

(** What the rules see at row [r]. The row after the last is the first. *)
Definition rowAt (publicValues : list Z) (t : table) (w : trace) (r : nat) : valuation :=
  let shifted (next : bool) := if next then (S r mod height w)%nat else r in
  fun x =>
    match x with
    | Public index => nth (N.to_nat index) publicValues 0
    | Fixed column next => cellOf (fixedRows t) (shifted next) column
    | Main column next => mainCell w (shifted next) column
    end mod p.

Definition applies (s : scope) (r height : nat) : bool :=
  match s with
  | Every => true
  | First => r =? 0
  | Last => S r =? height
  | Transition => negb (S r =? height)
  end%nat.

(** * The three conditions *)

(** There is one trace for each listing, of a height that the verifier admits. *)
Definition admitted (a : air) (traces : list trace) : Prop :=
  Forall2 (fun l w => leastLogHeight l <= logHeight w <= mostLogHeight l)%nat a traces.

Definition tablesWith (a : air) (traces : list trace) : list (table * trace) := combine (map listed a) traces.

(** Every constraint of every rule is zero on the rows of its scope. *)
Definition rulesHold (a : air) (publicValues : list Z) (traces : list trace) : Prop :=
  forall t w, In (t, w) (tablesWith a traces) ->
  forall r, (r < height w)%nat ->
  forall u, In u (rules t) -> applies (ruleScope u) r (height w) = true ->
  forall e, In e (constraints u) -> valueIn t (rowAt publicValues t w r) e = 0.

(** All rows of all traces. *)
Definition allRows (a : air) (publicValues : list Z) (traces : list trace) : list (table * valuation) :=
  flat_map (fun '(t, w) => map (fun r => (t, rowAt publicValues t w r)) (seq 0 (height w))) (tablesWith a traces).

(** What one interaction of one row adds to the count of the tuple [fields] on the bus [name]. *)
Definition contribution (name : string) (fields : list Z) (t : table) (v : valuation) (i : interaction) : Z :=
  if String.string_dec (bus i) name then
    if list_eq_dec Z.eq_dec (map (valueIn t v) (tuple i)) fields then
      match interactionRole i with
      | Receive => - valueIn t v (count i)
      | Send | Provide => valueIn t v (count i)
      end
    else 0
  else 0.

(** On every bus, the counts of every tuple add up to zero. They do so only modulo [p], as in LogUp. *)
Definition busesBalance (a : air) (publicValues : list Z) (traces : list trace) : Prop :=
  forall name fields,
    sum (flat_map (fun '(t, v) => map (contribution name fields t v) (interactions t))
           (allRows a publicValues traces)) mod p = 0.

Definition satisfies (a : air) (publicValues : list Z) (traces : list trace) : Prop :=
  admitted a traces /\ rulesHold a publicValues traces /\ busesBalance a publicValues traces.

(** * How the exporter writes rows *)

(** Each row comes with the number of times that it is repeated. *)
Definition runs (rows : list (Z * list Z)) : list (list Z) :=
  flat_map (fun '(times, row) => repeat row (Z.to_nat times)) rows.

Definition traceOfRows (logHeight : nat) (rows : list (list Z)) : trace :=
  {| logHeight := logHeight; mainCell := cellOf rows |}.
