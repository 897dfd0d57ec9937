(** Linear forms in the cells of a row. Table B's graph is far too large to unfold, but all of it outside
    the S-boxes is linear, so each of its nodes has a short form that can be computed. *)
From Rsmt.Air Require Export Poseidon2.
From Rsmt.Air.Proofs Require Export Rows.

(** The constant term, and then the coefficient of each column. *)
Definition form := list Z.

Fixpoint plus (f g : form) : form :=
  match f, g with
  | a :: f', b :: g' => a + b :: plus f' g'
  | [], _ => g
  | _, [] => f
  end.

Definition times (k : Z) (f : form) : form := map (Z.mul k) f.

Fixpoint isZero (f : form) : bool :=
  match f with [] => true | a :: f => if a mod p =? 0 then isZero f else false end.

Fixpoint sameForm (f g : form) : bool :=
  match f, g with
  | a :: f', b :: g' => if a =? b then sameForm f' g' else false
  | [], _ => isZero g
  | _, [] => isZero f
  end.

Definition sameForms (fs gs : list form) : bool :=
  (length fs =? length gs)%nat && forallb (fun '(f, g) => sameForm f g) (combine fs gs).

(** A sum of multiples of forms. *)
Fixpoint combination (row : list Z) (fs : list form) : form :=
  match row, fs with
  | k :: row, f :: fs => plus (times k f) (combination row fs)
  | _, _ => []
  end.

Fixpoint formOf (known : N -> option form) (e : expr) : option form :=
  match e with
  | Constant k => Some [k]
  | Var (Main i false) => Some (repeat 0 (S (N.to_nat i)) ++ [1])
  | Shared n => known n
  | Add a b => match formOf known a, formOf known b with Some f, Some g => Some (plus f g) | _, _ => None end
  | Mul a (Constant k) => option_map (fun f => reduce (times k f)) (formOf known a)
  | _ => None
  end.

(** The form of an expression of a table, with reduced coefficients, if it is visibly linear. *)
Definition formIn (t : table) : expr -> option form :=
  let known := sharedAs formOf None t in fun e => option_map reduce (formOf known e).

Fixpoint allOf {X Y} (f : X -> option Y) (xs : list X) : option (list Y) :=
  match xs with
  | [] => Some []
  | x :: xs => match f x, allOf f xs with Some y, Some ys => Some (y :: ys) | _, _ => None end
  end.

Section Values.
  Variable v : valuation.

  Fixpoint valueFrom (k : nat) (f : form) : Z :=
    match f with
    | [] => 0
    | a :: f => a * match k with O => 1 | S i => v (Main (N.of_nat i) false) end + valueFrom (S k) f
    end.

  Definition valueOf (f : form) : Z := valueFrom 0 f mod p.

  Lemma plus_value f : forall g k, valueFrom k (plus f g) = valueFrom k f + valueFrom k g.
  Proof. induction f as [|a f IH]; intros [|b g] k; cbn [plus valueFrom]; rewrite ?IH; ring. Qed.

  Lemma times_value c f : forall k, valueFrom k (times c f) = c * valueFrom k f.
  Proof. unfold times. induction f as [|a f IH]; intros k; cbn [map valueFrom]; rewrite ?IH; ring. Qed.

  Lemma reduce_value f : forall k, valueFrom k (reduce f) == valueFrom k f.
  Proof.
    unfold reduce. induction f as [|a f IH]; intros k; cbn [map valueFrom]; now rewrite ?IH, ?mod_congruent.
  Qed.

  Lemma isZero_value f : isZero f = true -> forall k, valueFrom k f == 0.
  Proof.
    induction f as [|a f IH]; [easy|]. cbn [isZero valueFrom].
    destruct (Z.eqb_spec (a mod p) 0) as [zero|]; [|easy].
    intros H k. change (a == 0) in zero. now rewrite zero, (IH H).
  Qed.

  Lemma sameForm_value f g : sameForm f g = true -> valueOf f = valueOf g.
  Proof.
    change (sameForm f g = true -> valueFrom 0 f == valueFrom 0 g). generalize 0%nat. revert g.
    induction f as [|a f IH]; intros [|b g] k H; [easy|symmetry; now apply isZero_value|now apply isZero_value|].
    cbn [sameForm valueFrom] in *. destruct (Z.eqb_spec a b) as [->|]; [|easy]. now rewrite (IH g _ H).
  Qed.

  Lemma sameForms_values fs gs : sameForms fs gs = true -> map valueOf fs = map valueOf gs.
  Proof.
    intros [size%Nat.eqb_eq H]%andb_prop. revert gs size H.
    induction fs as [|f fs IH]; intros [|g gs] size H; try easy.
    apply andb_prop in H as []. cbn [map]. f_equal; auto using sameForm_value.
  Qed.

  Lemma combination_value row : forall fs, valueFrom 0 (combination row fs) == dot row (map valueOf fs).
  Proof.
    induction row as [|k row IH]; intros [|f fs]; try easy. cbn [combination map dot].
    rewrite plus_value, times_value, IH. unfold valueOf at 2. now rewrite mod_congruent.
  Qed.

  Lemma column_value n : forall k, valueFrom (S k) (repeat 0 n ++ [1]) = v (Main (N.of_nat (k + n)) false).
  Proof.
    induction n as [|n IH]; intros k; cbn [repeat app valueFrom].
    - rewrite Nat.add_0_r. ring.
    - now rewrite IH, Nat.add_succ_r.
  Qed.

  Lemma formIn_value t e f : formIn t e = Some f -> valueIn t v e = valueOf f.
  Proof.
    unfold formIn. destruct (formOf _ e) as [g|] eqn:found; [intros [= <-]|easy].
    symmetry. etransitivity; [apply reduce_value|]. revert g found.
    apply (sharedAs_related (fun found value => forall g, found = Some g -> valueFrom 0 g == value)); [easy|].
    clear e. intros known values H e.
    induction e as [k|[| |i []]|n|a IHa b IHb| |a IHa b _]; try easy; cbn [formOf interpret].
    - intros g [= <-]. cbn [valueFrom]. now rewrite Z.mul_1_r, Z.add_0_r.
    - intros g [= <-]. cbn [valueFrom]. rewrite column_value. cbn [Nat.add]. now rewrite Nnat.N2Nat.id.
    - apply H.
    - destruct (formOf known a), (formOf known b); try easy. intros g [= <-].
      now rewrite plus_value, (IHa _ eq_refl), (IHb _ eq_refl).
    - destruct b; try easy. destruct (formOf known a); [|easy]. intros g [= <-].
      now rewrite reduce_value, times_value, (IHa _ eq_refl), Z.mul_comm.
  Qed.

  Lemma formsIn_values t es : forall fs, allOf (formIn t) es = Some fs -> map (valueIn t v) es = map valueOf fs.
  Proof.
    induction es as [|e es IH]; cbn [allOf]; [now intros fs [= <-]|].
    destruct (formIn t e) eqn:found, allOf; try easy. intros fs [= <-]. cbn [map]. f_equal; auto using formIn_value.
  Qed.
End Values.
