(** Facts about the first i items of a run or a history. *)
From Rsmt.Proofs Require Export Prefixes.

Lemma firstn_next {A} (l : list A) : forall i x, nth_error l i = Some x -> firstn (S i) l = firstn i l ++ [x].
Proof.
  induction l as [|a l IH]; intros [|i] x H; try easy; [now inv H|].
  now rewrite !firstn_cons, (IH _ _ H).
Qed.

Lemma firstn_grows {A} (l : list A) i j x : i <= j -> In x (firstn i l) -> In x (firstn j l).
Proof.
  revert i j; induction l as [|a l IH]; intros [|i] [|j] L; simpl; try easy.
  intros [|I]; auto. right. apply (IH i); auto. lia.
Qed.

Lemma nth_mapped {A B} (f : A -> B) l i x default : nth_error l i = Some x -> nth i (map f l) default = f x.
Proof. intros H. now apply nth_error_nth, map_nth_error. Qed.

Lemma nth_error_bound {A} (l : list A) i x : nth_error l i = Some x -> i < length l.
Proof. intros H. apply nth_error_Some. congruence. Qed.
