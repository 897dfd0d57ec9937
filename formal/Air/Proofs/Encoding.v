(** The two encodings into field elements lose nothing: a preimage as blocks, and two roots as public values. *)
From Rsmt.Air.Proofs Require Import Services.

Lemma filledUp_injective n a b : (n <= 16)%nat -> words n a -> words n b -> filledUp a = filledUp b -> a = b.
Proof.
  intros short Ha Hb H. apply (nth_ext _ _ 0 0); [now rewrite (proj1 Ha), (proj1 Hb)|]. rewrite (proj1 Ha).
  intros i Hi.
  apply (f_equal (fun block => nth i block 0)) in H. unfold filledUp in H. rewrite !nth_tabulated in H by lia.
  apply congruent_eq; eauto using words_nth.
Qed.

Lemma three_blocks (a b c a' b' c' : list Z) : map filledUp [a; b; c] = map filledUp [a'; b'; c'] ->
  filledUp a = filledUp a' /\ filledUp b = filledUp b' /\ filledUp c = filledUp c'.
Proof. cbn [map]. generalize filledUp. now intros f [= ? ? ?]. Qed.

Lemma leafBlocks_injective k v k' v' : words 9 k -> words 9 v -> words 9 k' -> words 9 v' ->
  map filledUp (leafBlocks k v) = map filledUp (leafBlocks k' v') -> k = k' /\ v = v'.
Proof.
  assert (decode : forall k v, words 9 k -> words 9 v ->
    let all := flat_map (firstn 8) (map filledUp (leafBlocks k v)) in firstn 9 (skipn 1 all) = k /\
      firstn 9 (skipn 10 all) = v).
  { clear. intros k v [size Hk%reduce_id] [size' Hv%reduce_id].
    do 9 (destruct k as [|? k]; [discriminate|]). destruct k; [|discriminate].
    do 9 (destruct v as [|? v]; [discriminate|]). destruct v; [|discriminate]. exact (conj Hk Hv). }
  intros Hk Hv Hk' Hv' H. destruct (decode k v Hk Hv) as [Ek Ev], (decode k' v' Hk' Hv') as [Ek' Ev'].
  rewrite H in Ek, Ev. split; congruence.
Qed.

Lemma nodeBlocks_injective d region l r d' region' l' r' :
  canonical d -> canonical d' -> words 9 region -> words 9 region' -> words 8 l -> words 8 l' -> words 8 r ->
    words 8 r' ->
  map filledUp (nodeBlocks d region l r) = map filledUp (nodeBlocks d' region' l' r') ->
  d = d' /\ region = region' /\ l = l' /\ r = r'.
Proof.
  intros ? ? [size ?] [size' ?] ? ? ? ? (first & second & third)%three_blocks.
  apply (filledUp_injective 8) in second, third; [|lia || assumption..].
  apply (filledUp_injective 11) in first as [= -> ->]; [easy|lia|..]; (split; [cbn [length]; lia|]);
    now repeat (apply Forall_cons; [easy|]).
Qed.

Lemma node_domain d region l r : inDomain (NodePreimage d region l r) = true ->
  (d < 256)%nat /\ length region = d /\ words 8 l /\ words 8 r.
Proof. now intros [[[?%Nat.ltb_lt ?%Nat.eqb_eq]%andb_prop ?%digest_words]%andb_prop ?%digest_words]%andb_prop. Qed.

Lemma sponge_collision x y : isCollision (x, y) ->
  map filledUp (blocksOf x) <> map filledUp (blocksOf y) /\ spongeDigest (blocksOf x) = spongeDigest (blocksOf y).
Proof.
  assert (hashed : forall x, hashOf x = spongeDigest (blocksOf x)) by (intros []; reflexivity).
  intros (Hx & Hy & distinct & same). rewrite !hashed in same. split; [|exact same]. clear same.
  contradict distinct.
  pose proof (f_equal (fun blocks => hd 0 (hd [] blocks)) distinct) as tags.
  destruct x as [k v|d region l r], y as [k' v'|d' region' l' r']; [clear tags|discriminate tags..|clear tags].
  - apply andb_prop in Hx as [Hk%Nat.eqb_eq Hv%Nat.eqb_eq], Hy as [Hk'%Nat.eqb_eq Hv'%Nat.eqb_eq].
    apply leafBlocks_injective in distinct as []; try apply limbs_words. change keyBits with 256%nat in *.
    f_equal; apply limbs_injective; assumption || lia.
  - apply node_domain in Hx as (? & ? & ? & ?), Hy as (? & ? & ? & ?).
    apply nodeBlocks_injective in distinct as (->%Nat2Z.inj & regions & -> & ->); try apply limbs_words;
      try assumption; [|arith..].
    f_equal. apply limbs_injective; assumption || lia.
Qed.

Lemma digests_in_place old new rest : words 8 old -> words 8 new ->
  digestAt (old ++ new ++ rest) 0 = old /\ digestAt (old ++ new ++ rest) 8 = new /\
    nth 16 (old ++ new ++ rest) 0 = hd 0 rest.
Proof.
  intros [size Hold%reduce_id] [size' Hnew%reduce_id].
  do 8 (destruct old as [|? old]; [discriminate|]). destruct old; [|discriminate].
  do 8 (destruct new as [|? new]; [discriminate|]). destruct new; [|discriminate].
  split; [exact Hold|]. split; [exact Hnew|]. now destruct rest.
Qed.

Lemma public_roots (old : root) (new : Digest) :
  (forall c, old = Some c -> isDigest c = true) -> isDigest new = true ->
  publicOldRoot (publicValuesOf old new) = old /\ publicNewRoot (publicValuesOf old new) = Some new.
Proof.
  intros Hold Hnew%digest_words. unfold publicOldRoot, publicNewRoot, publicValuesOf. destruct old as [c|].
  - now destruct (digests_in_place c new [0] (digest_words _ (Hold c eq_refl)) Hnew) as (-> & -> & ->).
  - now destruct (digests_in_place (zeros 8) new [1] (words_zeros 8) Hnew) as (_ & -> & ->).
Qed.
