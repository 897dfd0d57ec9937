(** Lemma 3, the one place where a collision is found. *)
From Rsmt.Model Require Export Trees.
From Rsmt.Proofs Require Export Reductions.

Section Matching.
Context {suite : Suite}.

Lemma digest_isDigest t : isDigest (digest t) = true.
Proof. destruct t; simpl; auto using leafHash_isDigest, nodeHash_isDigest. Qed.

Lemma evaluate_isDigest F : isOpening F -> isDigest (evaluate F) = true.
Proof. destruct F; simpl; auto using leafHash_isDigest, nodeHash_isDigest. Qed.

Lemma preimageOf_inDomain t : isWellFormed t -> inDomain (preimageOf t) = true.
Proof. destruct t; auto. intros (? & ? & _). apply node_inDomain. auto using digest_isDigest. Qed.

Lemma ifDistinct_spec x y :
  inDomain x = true -> inDomain y = true -> hashOf x = hashOf y -> x = y or_collision ifDistinct x y.
Proof. unfold ifDistinct. destruct (comparePreimages x y); simpl; auto. Qed.

Lemma matching_sound F : forall t,
  isOpening F -> isWellFormed t -> evaluate F = digest t -> isPartialCopy F t or_collision matching F t.
Proof.
  induction F as [c|k v|d p l IHl r IHr]; intros t O W E; cbn [matching]; auto.
  - eapply reduce_weaken; [apply ifDistinct_spec; auto using preimageOf_inDomain; now destruct t|].
    destruct t; [|easy]. now intros [= -> ->].
  - destruct O as (D & P & Ol & Or). eapply reduce_then.
    { apply ifDistinct_spec; [apply node_inDomain| |now destruct t];
        auto using preimageOf_inDomain, evaluate_isDigest. }
    destruct t as [|d' p' l' r']; [easy|]. intros [= -> -> El Er]. destruct W as (_ & _ & Wl & Wr).
    eapply reduce_then; [now apply IHl|]. intros Cl.
    eapply reduce_weaken; [now apply IHr|]. now simpl.
Qed.

End Matching.
