(** A stack entry as it travels on the tree and parent buses (air/round/buses.ts), and the entry that
    each term should have. *)
From Rsmt.Model Require Export Terms.
From Rsmt.Air.Proofs Require Export Services.

Record attributes :=
  Attributes { oldWords : list Z; newWords : list Z; absence : Z; topDepth : Z; topRegion : list Z }.

Definition entryTuple (row start : Z) (a : attributes) (flag : Z) : list Z :=
  row :: start :: oldWords a ++ newWords a ++ absence a :: topDepth a :: topRegion a ++ [flag].

Definition leafTuple (row : Z) (digest key : list Z) : list Z := row :: digest ++ key.

Definition inField (a : attributes) : Prop :=
  words 8 (oldWords a) /\ words 8 (newWords a) /\ canonical (absence a) /\ canonical (topDepth a) /\
    words 9 (topRegion a).

Lemma same_words n a b x y :
  words n a -> words n b -> reduce (a ++ x) = reduce (b ++ y) -> a = b /\ reduce x = reduce y.
Proof.
  intros [<- Ha] [same Hb]. revert b same Hb. induction Ha as [|u a Hu _ IH]; intros [|w b] same Hb H; try easy.
  apply Forall_cons_iff in Hb as [Hw Hb]. injection H as first%congruent_eq rest%IH; auto. now destruct rest; subst.
Qed.

Lemma same_first a b x y : reduce (a :: x) = reduce (b :: y) -> a == b /\ reduce x = reduce y.
Proof. now intros [= ? ?]. Qed.

(** Digests and advice travel in one tuple, so equal tuples leave no room to splice them. *)
Lemma same_entry row row' start start' a a' flag flag' : inField a -> inField a' ->
  reduce (entryTuple row start a flag) = reduce (entryTuple row' start' a' flag') ->
  row == row' /\ start == start' /\ a = a' /\ flag == flag'.
Proof.
  destruct a, a'. unfold inField, entryTuple. cbn [oldWords newWords absence topDepth topRegion].
  intros (? & ? & ? & ? & ?) (? & ? & ? & ? & ?) [rows [starts rest]%same_first]%same_first.
  apply (same_words 8) in rest as [-> rest]; auto. apply (same_words 8) in rest as [-> rest]; auto.
  apply same_first in rest as [->%congruent_eq [->%congruent_eq rest]%same_first]; auto.
  apply (same_words 9) in rest as [-> [flags _]%same_first]; auto.
Qed.

Lemma same_leaf row row' digest digest' key key' :
  words 8 digest -> words 8 digest' -> words 9 key -> words 9 key' ->
  reduce (leafTuple row digest key) = reduce (leafTuple row' digest' key') -> digest = digest' /\ key = key'.
Proof.
  intros ? ? [_ Hkey] [_ Hkey'] [_ [-> same]%(same_words 8)]%same_first; auto. now rewrite !reduce_id in same.
Qed.

(** An absent digest is zero, and so are the depth and region of a term without advice. *)
Definition attributesOf (P : term) : attributes := {|
  oldWords := match oldDigestOf P with Some c => c | None => zeros 8 end;
  newWords := newDigestOf P;
  absence := if oldDigestOf P then 0 else 1;
  topDepth := match adviceOf P with Some (d, _) => Z.of_nat d | None => 0 end;
  topRegion := limbs (derivedRegion P)
|}.

Definition adviceFlag (P : term) : Z := if adviceOf P then 1 else 0.

Lemma advice_length P : isOk P -> forall d k, adviceOf P = Some (d, k) -> length k = d /\ (d <= 256)%nat.
Proof.
  induction P as [c|d' k' l r|k' v|k' v|d' l IHl r IHr]; intros ok d k; cbn [adviceOf].
  - discriminate.
  - intros [= <- <-]. apply andb_prop in ok as [[[low%Nat.ltb_lt size%Nat.eqb_eq]%andb_prop _]%andb_prop _].
    change keyBits with 256%nat in low. lia.
  - intros [= <- <-]. now apply andb_prop in ok as [size%Nat.eqb_eq _].
  - intros [= <- <-]. now apply andb_prop in ok as [size%Nat.eqb_eq _].
  - destruct ok as (_ & okl & okr & onLeft & onRight & _). unfold fits in onLeft, onRight.
    specialize (IHl okl). specialize (IHr okr).
    destruct (adviceOf l) as [[dl kl]|];
      [destruct (IHl _ _ eq_refl)|destruct (adviceOf r) as [[dr kr]|]; [destruct (IHr _ _ eq_refl)|easy]];
      intros [= <- <-]; unfold prefix; rewrite firstn_length; lia.
Qed.

(** What a row of Table J shows of each child. *)
Definition placed (d : nat) (region : list Z) (side : bool) (child : term) : Prop :=
  forall depth k, adviceOf child = Some (depth, k) ->
    (d < depth)%nat /\ bitAt k d = side /\ region = limbs (prefix k d).

(** Two children that spell the same limbs agree. The junction's depth is below 256 because a child's is at
    most 256: no rule of Table J bounds it alone. *)
Lemma junction_ok d region l r : isOk l -> isOk r -> placed d region false l -> placed d region true r ->
  adviceFlag l = 1 \/ adviceFlag r = 1 ->
  (oldDigestOf l = None \/ oldDigestOf r = None -> adviceFlag l = 1 /\ adviceFlag r = 1) ->
  let P := TermN d l r in
  isOk P /\ adviceOf P = Some (d, derivedRegion P) /\ region = limbs (derivedRegion P).
Proof.
  intros okl okr onLeft onRight advised confined.
  pose proof (advice_length l okl) as sizeLeft. pose proof (advice_length r okr) as sizeRight.
  cbn [isOk]. change keyBits with 256%nat. unfold placed, adviceFlag, fits, derivedRegion in *. cbn [adviceOf].
  destruct (adviceOf l) as [[dl kl]|], (adviceOf r) as [[dr kr]|]; cbn [orElse option_map snd];
    try destruct (onLeft _ _ eq_refl) as (? & ? & ?), (sizeLeft _ _ eq_refl);
    try destruct (onRight _ _ eq_refl) as (? & ? & ?), (sizeRight _ _ eq_refl);
    clear onLeft onRight sizeLeft sizeRight.
  - assert (prefix kr d = prefix kl d)
      by (apply limbs_injective; [unfold prefix; rewrite !firstn_length; lia..|congruence]).
    repeat split; auto; lia || now left + discriminate.
  - split; [|easy]. do 6 (split; [auto; lia || now left|]). now intros ?%confined.
  - split; [|easy]. do 6 (split; [auto; lia || now right|]). now intros ?%confined.
  - lia.
Qed.
