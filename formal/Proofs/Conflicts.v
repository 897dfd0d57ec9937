(** Definition 1(ii), under any root at all. *)
From Rsmt.Proofs Require Export Descent.

Section Conflicts.
Context {suite : Suite}.

(** The leaf at which the key's descent ends, unless it ends in a hole. *)
Fixpoint reached (k : bits) (F : opening) : option binding :=
  match F with
  | Hole _ => None
  | OLeaf k' v' => Some (k', v')
  | ONode d _ l r => if bitAt k d then reached k r else reached k l
  end.

Lemma terminal_is_reached k below b :
  isDescent k (fst b) keyBits below = true -> reached k (openingOf (Path below b)) = Some b.
Proof.
  induction below as [|[d s] below IH] using rev_ind; [now destruct b|].
  intros (H & _ & _ & _ & Side)%isDescent_snoc. rewrite openingOf_snoc. unfold junctionAlong.
  destruct (bitAt (fst b) d); cbn [reached]; rewrite Side; auto.
Qed.

Lemma shown_inDomain F x : isOpening F -> shownBy F = Some x -> inDomain x = true /\ hashOf x = evaluate F.
Proof.
  destruct F; intros O [= <-]; split; auto. destruct O as (? & ? & ? & ?).
  apply node_inDomain. auto using evaluate_isDigest.
Qed.

Lemma conflict_sound k b c F : forall G,
  isOpening F -> isOpening G -> evaluate F = evaluate G -> reached k F = Some b -> reached k G = Some c ->
  b = c or_collision conflict k F G.
Proof.
  induction F as [|k1 v1|d p l IHl r IHr]; intros G OF OG E RF RG; [easy|..];
    destruct G as [|k2 v2|d' p' l' r']; try discriminate RG; cbn [conflict shownBy];
    destruct (shown_inDomain _ _ OF eq_refl), (shown_inDomain _ _ OG eq_refl);
    (eapply reduce_then; [now apply ifDistinct_spec|]); try discriminate.
  - simpl in *. congruence.
  - intros [= <- <- El Er]. simpl in RF, RG, OF, OG. destruct (bitAt k d); [apply IHr | apply IHl]; tauto.
Qed.

Lemma conflicting_certificates r k C C' answer answer' :
  verifyCertificate r k C = Some answer -> verifyCertificate r k C' = Some answer' ->
  answer = answer' or_collision conflictingCertificates k C C'.
Proof.
  intros (_ & <- & -> & H)%verifies_certificate_iff (_ & R & -> & H')%verifies_certificate_iff.
  destruct C as [[below b]|], C' as [[below' b']|]; try easy. injection R as R. destruct H, H'.
  eapply reduce_weaken; [apply (conflict_sound k b b') | now intros <-];
    eauto using opening_in_domain, terminal_is_reached. now rewrite !opening_evaluates.
Qed.

End Conflicts.
