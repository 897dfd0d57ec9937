(** Every result, in the terms of Model/. To know what is proved, read that folder and this file. The
    files of Proofs/ are loaded and not imported, so no name in a statement is theirs.

    [claim or_collision reduction] says: if the reduction returns nothing, the claim holds, and if it
    returns a pair, that pair is a collision. No running time is claimed. *)
From Rsmt.Model Require Import Generator Histories Insertion InCircuit Sha256 Example.
From Rsmt.Proofs Require Runs Completeness Chains Conflicts Encoding Examples.

Section AnySuite.
Context {suite : Suite}.

(** * Trees *)

(** Keys are distinct (i) and increase (iii). The prefixes that the keys of a subtree share are those of
    its region (i, ii), and the subtree holds that region's whole cone (iv).
    @statement Lemma 1 (lem:shape) *)
Theorem lemma_1 : forall T, isValid T ->
  isMap (mapOf T) /\ isIncreasing (mapOf T) = true /\
  forall U, In U (subtreesOf T) ->
    (forall q, (forall b, In b (leavesOf U) -> q ⪯ fst b) <-> q ⪯ regionOf U) /\
    leavesOf U = cone (mapOf T) (regionOf U).
Proof. exact Shape.local_to_global_shape. Qed.

(** Tree(M) is valid and holds M, and no other tree does both.
    @statement Proposition 1 (prop:unique) *)
Theorem proposition_1 : forall M, isMap M ->
  forall T, isValid T /\ equalMaps (mapOf T) M <-> T = treeOf M.
Proof. exact Representation.unique_representation. Qed.

(** A junction stands exactly where keys fork (i), and persists (ii). A subtree into whose region
    nothing is added is in both trees or in neither (iii).
    @statement Lemma 2 (lem:persist) *)
Theorem lemma_2 : forall M B, isMap (M ++ B) ->
  (forall p, hasJunction (treeOf M) (length p) p <->
             cone M (p ++ [false]) <> [] /\ cone M (p ++ [true]) <> []) /\
  (forall d p, hasJunction (treeOf M) d p -> hasJunction (treeOf (M ++ B)) d p) /\
  (forall U, cone B (regionOf U) = [] ->
             In U (subtreesOf (treeOf M)) <-> In U (subtreesOf (treeOf (M ++ B)))).
Proof. exact Representation.extension_persistence. Qed.

(** An opening tree that evaluates to a tree's digest is a partial copy of that tree, valid or not.
    @statement Lemma 3 (lem:match) *)
Theorem lemma_3 : forall F t, isOpening F -> isWellFormed t -> evaluate F = digest t ->
  isPartialCopy F t or_collision matching F t.
Proof. exact Matching.matching_sound. Qed.

(** * Certificates *)

(** (i) What a certificate certifies is true, and its terminal leaf is recorded.
    @statement Theorem 1 (thm:inclusion-cert) *)
Theorem theorem_1_i : forall M k C answer,
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some answer ->
  isTrueOf M k answer /\ match C with None => M = [] | Some C => In (terminal C) M end
  or_collision certificateSoundness M C.
Proof. exact Descent.certificate_soundness. Qed.

(** (ii) Descent gives every key a certificate of at most κ steps, for whichever relation holds.
    @statement Theorem 1 (thm:inclusion-cert) *)
Theorem theorem_1_ii : forall M k, isMap M -> isKey k = true ->
  let C := certify (treeOf M) k in
  (exists answer, verifyCertificate (digestOf (treeOf M)) k C = Some answer /\ isTrueOf M k answer) /\
  match C with None => M = [] | Some C => length (steps C) <= keyBits end.
Proof. exact Descent.certificate_completeness. Qed.

(** (ii) Under any root at all, two certificates for one key give one answer.
    @statement Definition 1 (def:append-only-accumulator) *)
Theorem definition_1_ii : forall r k C C' answer answer',
  verifyCertificate r k C = Some answer -> verifyCertificate r k C' = Some answer' ->
  answer = answer' or_collision conflictingCertificates k C C'.
Proof. exact Conflicts.conflicting_certificates. Qed.

(** * Single insertions *)

(** Inserting a fresh key gives the tree of the larger map.
    @statement Lemma 4 (lem:insert-canon) *)
Theorem lemma_4 : forall M k v, isMap (M ++ [(k, v)]) -> insert (treeOf M) k v = treeOf (M ++ [(k, v)]).
Proof. exact Update.insertion_canonicity. Qed.

(** A key that is certified absent is absent, and the update reading is the root of the larger map.
    @statement Theorem 2 (thm:update) *)
Theorem theorem_2 : forall M k C,
  isMap M -> verifyCertificate (digestOf (treeOf M)) k C = Some NonInclusion ->
  ~ In k (keysOf M) /\
  (forall v, isValue v = true -> nextRoot C k v = Some (digestOf (treeOf (M ++ [(k, v)]))))
  or_collision certificateSoundness M C.
Proof. exact Update.single_insertion_update. Qed.

(** C⁺ is the certificate that descent gives in the new tree, and it verifies against the new root.
    @statement Corollary 1 (cor:derived-cert) *)
Theorem corollary_1 : forall M k v C,
  isMap M -> isValue v = true -> verifyCertificate (digestOf (treeOf M)) k C = Some NonInclusion ->
  let derived := derivedCertificate C k v in
  derived = certify (treeOf (M ++ [(k, v)])) k /\
  (exists r, nextRoot C k v = Some r /\ verifyCertificate r k derived = Some (Inclusion v))
  or_collision certificateSoundness M C.
Proof. exact Update.derived_inclusion. Qed.

(** The keys of a certified run are distinct, and each root commits to the bindings so far.
    @statement Theorem 3 (thm:run) *)
Theorem theorem_3 : forall run, isCertifiedRun run ->
  (forall i, i <= length run ->
     isMap (runMapAt run i) /\ runRootAt run i = digestOf (treeOf (runMapAt run i)))
  or_collision runSoundness run.
Proof. exact Runs.run_soundness. Qed.

(** A binding stays in every later tree, and each tree is an insertion that overwrites nothing.
    @statement Corollary 2 (cor:run-append) *)
Theorem corollary_2 : forall run, isCertifiedRun run ->
  (forall j k v C r, nth_error run j = Some (Insertion k v C r) ->
     (forall i, j < i <= length run -> In (k, v) (mapOf (treeOf (runMapAt run i)))) /\
     treeOf (runMapAt run (1 + j)) = insert (treeOf (runMapAt run j)) k v /\
     (forall t, treeOf (runMapAt run j) = Some t -> overwrites t k = false))
  or_collision runSoundness run.
Proof. exact Runs.run_is_append_only. Qed.

(** A certificate that denies a recorded key yields a collision.
    @statement Corollary 2 (cor:run-append) *)
Theorem corollary_2_denial : forall run i k denial,
  isCertifiedRun run -> i <= length run -> In k (keysOf (runMapAt run i)) ->
  verifyCertificate (runRootAt run i) k denial = Some NonInclusion ->
  findsCollision (deniedInRun run i denial).
Proof. exact Runs.denied_in_run. Qed.

(** * Rounds *)

(** Algorithm 2 accepts exactly the transcripts that spell a term that accepts. Parsing finds that term,
    so there is only one.
    @statement Lemma 5 (lem:parse) *)
Theorem lemma_5 : forall R, batch R <> [] ->
  let isSpelled P := serialize P = transcript R /\ accepts P (oldRoot R) (newRoot R) (batch R) in
  (verifyTranscript R = true <-> exists P, isSpelled P) /\
  (forall P, isSpelled P -> parse (transcript R) (batch R) = Some P).
Proof. exact Parsing.stream_term_correspondence. Qed.

(** False as the paper words it, of any term: a junction over two opaque subtrees has no region, and so
    projects to no opening tree.
    @statement Lemma 6 (lem:proj) *)
Theorem lemma_6_counterexample : forall c,
  let P := TermN 1 (TermS c) (TermS c) in
  oldDigestOf P <> None /\ adviceOf P = None /\ ~ exists F, project P = Some F /\ isOpening F.
Proof. exact Examples.no_region. Qed.

(** Repaired: the projection of a term that is ok evaluates to its old digest, and is empty if that is ∅.
    @statement Lemma 6 (lem:proj) *)
Theorem lemma_6 : forall P, isOk P ->
  option_map evaluate (project P) = oldDigestOf P /\ forall F, project P = Some F -> isOpening F.
Proof. exact Soundness.old_projection. Qed.

(** A term that accepts from a valid tree's root leads to a valid tree with the batch besides.
    @statement Lemma 7 (lem:graft) *)
Theorem lemma_7 : forall T P new B, isValid T -> accepts P (digestOf T) new B ->
  (exists T', isValid T' /\ digestOf T' = new /\ isDisjointUnion (mapOf T) B (mapOf T'))
  or_collision reconstruction T P.
Proof. exact Soundness.reconstruction_sound. Qed.

(** If Algorithm 2 accepts a round from the root of a valid tree, the batch is fresh, and the new root is
    that of a valid tree with the same bindings and the batch besides.
    @statement Theorem 4 (thm:round) *)
Theorem theorem_4 : forall T R, isValid T -> digestOf T = oldRoot R -> verifyTranscript R = true ->
  (exists T', isValid T' /\ digestOf T' = newRoot R /\ isDisjointUnion (mapOf T) (batch R) (mapOf T'))
  or_collision roundSoundness T R.
Proof. exact Soundness.round_soundness. Qed.

(** So the tree that Theorem 4 gives meets the in-circuit statement.
    @statement Definition 2 (def:minimal) *)
Theorem definition_2 : forall T B T',
  isValid T' -> isDisjointUnion (mapOf T) B (mapOf T') -> meetsInCircuitStatement T T'.
Proof. exact Chains.in_circuit_statement. Qed.

(** The generator's test of a junction is the paper's: that it occurs in the old tree too.
    @statement Definition 11 (def:generator) *)
Theorem definition_11 : forall T B d p l r,
  isValid T -> isMap (mapOf T ++ B) -> In (Junction d p l r) (subtreesOf (extend T B)) ->
  existed B l r = true <-> hasJunction T d p.
Proof. exact Completeness.existed_iff. Qed.

(** Clauses (i) to (v), in order. By Lemma 1(iv), the bindings below U are those of its region's cone.
    @statement Lemma 8 (lem:generator) *)
Theorem lemma_8 : forall T B, isValid T -> isMap (mapOf T ++ B) ->
  forall U parentExisted, In U (subtreesOf (extend T B)) ->
    let Q := difference B parentExisted U in
    isOk Q /\
    oldDigestOf Q = digestOf (treeOf (cone (mapOf T) (regionOf U))) /\
    newDigestOf Q = digest U /\
    (Q = TermS (digest U) \/ adviceOf Q = Some (depthOf U, regionOf U)) /\
    equalMaps (newLeavesOf Q) (cone B (regionOf U)) /\ isIncreasing (newLeavesOf Q) = true.
Proof. exact Completeness.generator_invariant. Qed.

(** Consequently, P_B accepts.
    @statement Lemma 8 (lem:generator) *)
Theorem lemma_8_root : forall T B, isValid T -> isMap (mapOf T ++ B) -> B <> [] ->
  exists t', extend T B = Some t' /\ accepts (difference B false t') (digestOf T) (digestOf (extend T B)) B.
Proof. exact Completeness.generated_term_accepts. Qed.

(** For a batch of distinct, fresh keys, Algorithm 2 accepts the generator's transcript.
    @statement Theorem 5 (thm:complete) *)
Theorem theorem_5 : forall T B, isValid T -> isMap (mapOf T ++ B) ->
  verifyTranscript (Round (digestOf T) (digestOf (extend T B)) B (transcript (generateRound T B))) = true.
Proof. exact Completeness.completeness. Qed.

(** * Histories *)

(** A certified history is append-only consistent.
    @statement Theorem 6 (thm:history) *)
Theorem theorem_6 : forall history, isCertifiedHistory history ->
  isAppendOnlyConsistent history or_collision historySoundness history.
Proof. exact Chains.history_soundness. Qed.

(** A key is only ever certified with one value.
    @statement Corollary 3 (cor:unicity) *)
Theorem corollary_3 : forall history i j k v v' C C',
  isCertifiedHistory history -> i <= length history -> j <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  verifyCertificate (rootAt history j) k C' = Some (Inclusion v') ->
  v = v' or_collision orElse (collisionIn history i C) (collisionIn history j C').
Proof. exact Chains.unicity. Qed.

(** A binding that is certified under r_i was in one of the first i batches.
    @statement Corollary 4 (cor:batchbound) *)
Theorem corollary_4 : forall history i k v C,
  isCertifiedHistory history -> i <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  (exists R, In R (firstn i history) /\ In (k, v) (batch R)) or_collision collisionIn history i C.
Proof. exact Chains.no_out_of_batch_binding. Qed.

(** Once a key is certified present, to certify it absent then or later takes a collision.
    @statement Corollary 5 (cor:noninc) *)
Theorem corollary_5 : forall history i j k v C C',
  isCertifiedHistory history -> i <= j <= length history ->
  verifyCertificate (rootAt history i) k C = Some (Inclusion v) ->
  verifyCertificate (rootAt history j) k C' = Some NonInclusion ->
  findsCollision (orElse (collisionIn history i C) (collisionIn history j C')).
Proof. exact Chains.no_false_non_inclusion. Qed.

(** (i) is false as the paper words it: under the root ∅, no certificate with a terminal key verifies.
    @statement Corollary 6 (cor:service) *)
Theorem corollary_6_counterexample :
  let history := [Round None None [] []] in
  isCertifiedHistory history /\ forall k C, verifyCertificate (rootAt history 1) k (Some C) = None.
Proof. exact Examples.no_terminal_key. Qed.

(** (i), repaired: one descent answers for any key. It ends at the key exactly if the key is recorded,
    unless the map is empty, and then so is the certificate.
    @statement Corollary 6 (cor:service) *)
Theorem corollary_6_i : forall history i k,
  isCertifiedHistory history -> i <= length history -> isKey k = true ->
  let M := mapAt history i in
  let C := certify (treeOf M) k in
  (exists answer, verifyCertificate (rootAt history i) k C = Some answer /\ isTrueOf M k answer) /\
  match C with None => M = [] | Some C => fst (terminal C) = k <-> In k (keysOf M) end
  or_collision historySoundness history.
Proof. exact Chains.serve. Qed.

(** (ii) Whatever is certified under r_i is true of M_i.
    @statement Corollary 6 (cor:service) *)
Theorem corollary_6_ii : forall history i k C answer,
  isCertifiedHistory history -> i <= length history ->
  verifyCertificate (rootAt history i) k C = Some answer ->
  isTrueOf (mapAt history i) k answer or_collision collisionIn history i C.
Proof. exact Chains.believe. Qed.

End AnySuite.

(** * The `sha256` suite *)

(** Its encodings are injective on their domains. *)
Theorem sha256_encoding : forall H (x y : @preimage (sha256 H)),
  inDomain x = true -> inDomain y = true -> encode x = encode y -> x = y.
Proof. exact Encoding.encode_injective. Qed.

(** So a collision of the suite is two distinct byte strings on which H agrees. *)
Theorem sha256_collision : forall H (x y : @preimage (sha256 H)),
  isCollision (x, y) -> encode x <> encode y /\ H (encode x) = H (encode y).
Proof. exact Encoding.collision_of_bytes. Qed.

(** * The hypotheses can be met *)

Section Symbolic.
Local Existing Instance symbolic.

(** Under this hash every claim above holds outright. *)
Theorem symbolic_has_no_collision : forall c, ~ isCollision c.
Proof. exact Examples.no_collisions. Qed.

(** The paper's worked insertion meets the hypotheses of Theorems 4 and 5, and is what the generator makes. *)
Theorem worked_round :
  isValid before /\ isMap (mapOf before ++ batch workedRound) /\
  generateRound before (batch workedRound) = workedRound /\
  verifyTranscript workedRound = true /\ roundSoundness before workedRound = None.
Proof. exact Examples.worked_round. Qed.

(** It ends a certified history and a certified run, with certificates of both kinds. *)
Theorem worked_history :
  isCertifiedHistory workedHistory /\ isCertifiedRun workedRun /\
  verifyCertificate (rootAt workedHistory 1) kc (certify before kc) = Some NonInclusion /\
  verifyCertificate (rootAt workedHistory 2) kc (certify after kc) = Some (Inclusion 3).
Proof. exact Examples.worked_history. Qed.

(** * More passages that are false as worded *)

(** (i) A lone round can verify from a root that is no tree's, though the hash has no collision.
    Theorem 6 is the repair: it starts from the empty tree.
    @statement Definition 1 (def:append-only-accumulator) *)
Theorem definition_1_counterexample :
  exists R, verifyTranscript R = true /\ forall T, digestOf T <> oldRoot R.
Proof. exact Examples.lone_round. Qed.

(** (ii) is too weak: a key can be recorded again, with its new leaf placed and its old one displaced.
    @statement Definition 2 (def:minimal) *)
Theorem definition_2_counterexample :
  let T := Some (Leaf kb 2) in
  let T' := Some (Junction 0 [] (Leaf kb 2) (Leaf kb 3)) in
  preserves (mapOf T) (mapOf T') /\ isPlaced T' (kb, 3) /\ ~ isPlaced T' (kb, 2).
Proof. exact Examples.displaced_leaf. Qed.

(** Section 6.1: an insertion does re-hash the junctions above it. Lemma 2 says what they keep. *)
Theorem section_6_1_counterexample :
  hasJunction before 0 [] /\ hasJunction after 0 [] /\ digestOf before <> digestOf after.
Proof. exact Examples.rehashed_junction. Qed.

(** The update reading is defined for some certificates that verify against no root. Theorem 2 is the
    repair: it verifies first.
    @statement Definition 7 (def:update-read) *)
Theorem definition_7_counterexample :
  exists C k v, isBinding (k, v) = true /\ nextRoot C k v <> None /\ forall r, verifyCertificate r k C = None.
Proof. exact Examples.idle_update_reading. Qed.

End Symbolic.

(** * The collisions cannot be left out *)

Section Broken.
Local Existing Instance broken.

(** Under a broken hash, Algorithm 2 lets a key be recorded twice, and the reduction finds the cause. *)
Theorem broken_hash :
  let T := Some (Leaf ka 1) in
  let R := Round (digestOf T) (Some (nodeHash 0 [] Foreign Foreign)) [(ka, 2)] [OpL; OpOL kb 2; OpN 0] in
  isValid T /\ verifyTranscript R = true /\ roundSoundness T R = Some (LeafPreimage kb 2, LeafPreimage ka 1).
Proof. exact Examples.broken_hash. Qed.

End Broken.
