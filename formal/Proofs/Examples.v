(** The worked example, and the counterexamples to the paper's wording. Most are checked by computing. *)
From Rsmt.Model Require Export Example InCircuit.
From Rsmt.Proofs Require Export Descent.

Section Symbolic.
Local Existing Instance symbolic.

Lemma no_collisions c : ~ isCollision c.
Proof. destruct c as [[] []]; intros (_ & _ & Distinct & E); try discriminate E; now inv E. Qed.

Lemma worked_round :
  isValid before /\ isMap (mapOf before ++ batch workedRound) /\
  generateRound before (batch workedRound) = workedRound /\
  verifyTranscript workedRound = true /\ roundSoundness before workedRound = None.
Proof.
  assert (V : isValid after) by (cbv; auto 20).
  split; [cbv; auto 20|]. split; [apply (valid_isMap after V) | easy].
Qed.

Lemma worked_history :
  isCertifiedHistory workedHistory /\ isCertifiedRun workedRun /\
  verifyCertificate (rootAt workedHistory 1) kc (certify before kc) = Some NonInclusion /\
  verifyCertificate (rootAt workedHistory 2) kc (certify after kc) = Some (Inclusion 3).
Proof.
  split; [|split; [|easy]].
  - intros [|[|[|i]]] R [= <-]; easy.
  - intros [|[|[|[|i]]]] k v C r [= <- <- <- <-]; easy.
Qed.

Lemma lone_round : exists R, verifyTranscript R = true /\ forall T, digestOf T <> oldRoot R.
Proof.
  set (old := NodeSymbol 1 [false] Foreign Foreign).
  pose (R := Round (Some old) (Some (NodeSymbol 0 [] old (LeafSymbol kb 2))) [(kb, 2)]
               [OpO 1 [false] Foreign Foreign; OpL; OpN 0]).
  exists R.
  split; [easy|]. now intros [[|? ? [] ?]|].
Qed.

Lemma idle_update_reading :
  exists C k v, isBinding (k, v) = true /\ nextRoot C k v <> None /\ forall r, verifyCertificate r k C = None.
Proof.
  exists (certify (@treeOf symbolic [(kb, 2); (kc, 3)]) kc), ka, 1. split; [easy|]. split; [easy|].
  intros r. unfold verifyCertificate. now destruct (equalRoots _ r).
Qed.

Lemma displaced_leaf :
  let T := Some (Leaf kb 2) in
  let T' := Some (Junction 0 [] (Leaf kb 2) (Leaf kb 3)) in
  preserves (mapOf T) (mapOf T') /\ isPlaced T' (kb, 3) /\ ~ isPlaced T' (kb, 2).
Proof. split; [intros b [<-|[]]; now left | easy]. Qed.

Lemma rehashed_junction :
  hasJunction before 0 [] /\ hasJunction after 0 [] /\ digestOf before <> digestOf after.
Proof. split; [|split; [|easy]]; do 2 eexists; now left. Qed.

End Symbolic.

Section Broken.
Local Existing Instance broken.

Lemma broken_hash :
  let T := Some (Leaf ka 1) in
  let R := Round (digestOf T) (Some (nodeHash 0 [] Foreign Foreign)) [(ka, 2)] [OpL; OpOL kb 2; OpN 0] in
  isValid T /\ verifyTranscript R = true /\ roundSoundness T R = Some (LeafPreimage kb 2, LeafPreimage ka 1).
Proof. easy. Qed.

End Broken.

Section Generic.
Context {suite : Suite}.

Lemma no_region c :
  let P := TermN 1 (TermS c) (TermS c) in
  oldDigestOf P <> None /\ adviceOf P = None /\ ~ exists F, project P = Some F /\ isOpening F.
Proof. repeat split; [easy|]. now intros (F & [= <-] & _ & L & _). Qed.

Lemma no_terminal_key :
  let history := [Round None None [] []] in
  isCertifiedHistory history /\ forall k C, verifyCertificate (rootAt history 1) k (Some C) = None.
Proof.
  split; [now intros [|[|i]] R [= <-]|]. intros k C. unfold verifyCertificate. now destruct (isKey k).
Qed.

End Generic.
