(** Table B computes Poseidon2: whatever a row sends is an input with its true output. *)
From Rsmt.Air.Proofs Require Import Reflection.
From Rsmt.Air.Export Require Import B.

Definition sendsPermutation (t : Language.table) (i : interaction) : bool :=
  if isReceive i then false
  else if String.string_dec (bus i) "p2ff" then isPermutation t (fun output => output) (tuple i)
  else if String.string_dec (bus i) "p2term" then isPermutation t (firstn 8) (tuple i)
  else false.

Lemma computes_poseidon2 : forallb (sendsPermutation table) (interactions table) = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Lemma receives_once v : receivesOnceAtMost table v.
Proof. counts_are (@nil Z). constructor. Qed.

Lemma permutation_sent t v name fields :
  forallb (sendsPermutation t) (interactions t) = true -> obeys Every t v -> gives t v name fields ->
  name = "p2ff" /\ skipn 16 fields = permute (firstn 16 fields) \/
  name = "p2term" /\ skipn 16 fields = firstn 8 (permute (firstn 16 fields)).
Proof.
  rewrite forallb_forall. intros checked rules (i & H%checked & sends & <- & <- & _).
  unfold sendsPermutation in H. rewrite sends in H.
  destruct String.string_dec; [left|destruct String.string_dec; [right|discriminate]]; (split; [assumption|]).
  - apply (isPermutation_true t v rules _ (fun output => output) _ H). reflexivity.
  - apply (isPermutation_true t v rules _ (firstn 8) _ H). intros fs. symmetry. apply firstn_map.
Qed.

Definition sends v name fields := permutation_sent table v name fields computes_poseidon2.
