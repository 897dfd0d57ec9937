(** A program that decides whether a table sends only true permutations, and its correctness. It reads the
    S-boxes off the rules, runs the model's rounds on linear forms, and compares the result with the tuples. *)
From Coq Require Zpow_facts.
From Rsmt.Air.Proofs Require Export Linear.

Definition compareExprs (a b : expr) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

(** The input and output of an S-box, if two constraints say that c = x·x·x and y = c·c·x. *)
Definition sboxIn (linear : expr -> option form) (pair : expr * expr) : list (form * form) :=
  match pair with
  | (Sub c (Mul _ x) as cube, Sub y _ as seventh) =>
      if compareExprs cube (Sub c (Mul (Mul x x) x)) then
        if compareExprs seventh (Sub y (Mul (Mul c c) x)) then
          match linear x, linear y with Some f, Some g => [(f, g)] | _, _ => [] end
        else []
      else []
  | _ => []
  end.

Definition sboxesIn (t : table) : list (form * form) :=
  flat_map (sboxIn (formIn t))
    (combine (constraintsNamed t Every "sbox-cube") (constraintsNamed t Every "sbox-seventh")).

Definition mixForms (rows : list (list Z)) (state : list form) : list form :=
  map (fun row => reduce (combination row state)) rows.

Fixpoint sboxForms (known : list (form * form)) (constants : list Z) (state : list form) : option (list form) :=
  match constants, state with
  | c :: constants, f :: state =>
      let input := reduce (plus f [c]) in
      match find (fun s => sameForm (fst s) input) known, sboxForms known constants state with
      | Some s, Some rest => Some (snd s :: rest)
      | _, _ => None
      end
  | _, _ => Some state
  end.

Fixpoint roundForms known (todo : list (list Z * list (list Z))) (state : list form) : option (list form) :=
  match todo with
  | [] => Some state
  | (constants, rows) :: todo =>
      match sboxForms known constants state with
      | Some boxed => roundForms known todo (mixForms rows boxed)
      | None => None
      end
  end.

(** Whether a tuple is 16 words followed by the part of their permutation that [keep] selects. *)
Definition isPermutation (t : table) (keep : list form -> list form) (fields : list expr) : bool :=
  match allOf (formIn t) fields with
  | Some fs =>
      match roundForms (sboxesIn t) rounds (mixForms fullMatrix (firstn 16 fs)) with
      | Some output => sameForms (skipn 16 fs) (keep output)
      | None => false
      end
  | None => false
  end.

Section Correctness.
  Variables (t : table) (v : valuation).
  Hypothesis rules : obeys Every t v.

  Lemma sboxesIn_true f g : In (f, g) (sboxesIn t) -> valueOf v g = valueOf v f ^ 7 mod p.
  Proof.
    intros ([cube seventh] & pair & H)%in_flat_map.
    pose proof (constraintsNamed_hold _ _ rules (in_combine_l _ _ _ _ pair)) as cubed.
    pose proof (constraintsNamed_hold _ _ rules (in_combine_r _ _ _ _ pair)) as raised. clear pair.
    destruct cube as [| | | |c [| | | | |square x]|], seventh as [| | | |y product|]; try contradiction.
    cbn [sboxIn] in H.
    destruct compareExprs as [[= ->]|]; [|easy]. destruct compareExprs as [[= ->]|]; [|easy].
    destruct (formIn t x) eqn:input; [|easy]. destruct (formIn t y) eqn:output; [|easy].
    destruct H as [[= -> ->]|[]].
    rewrite <- (formIn_value v _ _ _ input), <- (formIn_value v _ _ _ output).
    unfold valueIn in *. cbn [interpret] in cubed, raised. apply vanishes_sub in cubed, raised.
    set (X := interpret v _ x) in *. change (interpret v (sharedValues t v) y == (X mod p) ^ 7).
    replace ((X mod p) ^ 7) with (X mod p * (X mod p) * (X mod p) * (X mod p * (X mod p) * (X mod p)) * (X mod p))
      by ring.
    now rewrite raised, cubed, mod_congruent.
  Qed.

  Lemma mixForms_values rows state : map (valueOf v) (mixForms rows state) = mix rows (map (valueOf v) state).
  Proof.
    unfold mixForms, mix. rewrite map_map. apply map_ext. intros row.
    etransitivity; [apply reduce_value|apply combination_value].
  Qed.

  Lemma sboxForms_values constants : forall state boxed,
    sboxForms (sboxesIn t) constants state = Some boxed ->
      map (valueOf v) boxed = sboxes constants (map (valueOf v) state).
  Proof.
    induction constants as [|c constants IH]; intros [|f state] boxed; cbn [sboxForms]; try now intros [= <-].
    destruct find as [[x y]|] eqn:found; [|easy]. destruct sboxForms eqn:rest; [|easy]. intros [= <-].
    apply find_some in found as [boxes%sboxesIn_true same%(sameForm_value v)]. cbn [map sboxes fst snd] in *.
    f_equal; [|auto]. rewrite boxes, same, (Zpow_facts.Zpower_mod (_ + c)) by reflexivity. do 2 f_equal.
    change (valueFrom v 0 (reduce (plus f [c])) == valueFrom v 0 f mod p + c).
    rewrite reduce_value, plus_value, mod_congruent. cbn [valueFrom]. now rewrite Z.mul_1_r, Z.add_0_r.
  Qed.

  Lemma roundForms_values todo : forall state output, roundForms (sboxesIn t) todo state = Some output ->
    map (valueOf v) output = fold_left (fun state round => mix (snd round) (sboxes (fst round) state)) todo
      (map (valueOf v) state).
  Proof.
    induction todo as [|[constants rows] todo IH]; intros state output; cbn [roundForms]; [now intros [= <-]|].
    destruct sboxForms eqn:boxed; [|easy]. intros ->%IH.
    now rewrite mixForms_values, (sboxForms_values _ _ _ boxed).
  Qed.

  Theorem isPermutation_true keep part es :
    isPermutation t keep es = true -> (forall fs, map (valueOf v) (keep fs) = part (map (valueOf v) fs)) ->
    let fields := map (valueIn t v) es in skipn 16 fields = part (permute (firstn 16 fields)).
  Proof.
    unfold isPermutation. destruct allOf as [fs|] eqn:linear; [|discriminate].
    destruct roundForms as [output|] eqn:run; [|discriminate]. intros same%(sameForms_values v) kept. cbv zeta.
    apply roundForms_values in run. rewrite mixForms_values in run.
    rewrite (formsIn_values v _ _ _ linear), skipn_map, same, firstn_map, kept, run. reflexivity.
  Qed.
End Correctness.
