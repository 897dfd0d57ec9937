(** The stack machine that verifies a round, as in spec/3-transcripts. Beside each check stands the
    name under which the TypeScript reports it. *)
From Rsmt.Model Require Export Maps.

Section Transcripts.
Context {suite : Suite}.

Inductive opcode :=
| OpS (c : Digest)                          (* an untouched subtree, left opaque *)
| OpO (d : nat) (p : bits) (l r : Digest)   (* an untouched junction, opened *)
| OpOL (k : bits) (v : Value)               (* an untouched leaf, opened *)
| OpL                                       (* a new leaf: the next binding of the sorted batch *)
| OpN (d : nat).                            (* a junction over the two preceding subtrees *)

Record round := Round { oldRoot : root; newRoot : root; batch : list binding; transcript : list opcode }.

(** What the machine knows of a subtree. The advice is the depth and region of its top node. *)
Record entry := Entry { oldDigest : root; newDigest : Digest; advice : option (nat * bits) }.

(** A junction existed before the round only if both its sides did.
    @statement Equation 2 (eq:hash-pre-state) *)
Definition hashPreState (d : nat) (p : bits) (l r : root) : root := joinPresent (nodeHash d p) l r.

Definition isCoherent (d : nat) (side : bool) (child : entry) : bool :=
  match advice child with
  | None => true
  | Some (depth, region) =>
      (d <? depth) &&                       (* coherence-depth *)
      Bool.eqb (bitAt region d) side        (* coherence-side *)
  end.

Definition agreedRegion (d : nat) (l r : entry) : option bits :=
  match advice l, advice r with
  | Some (_, x), Some (_, y) =>
      check equalBits (prefix x d) (prefix y d) ;;  (* agreement *)
      Some (prefix x d)
  | Some (_, x), None | None, Some (_, x) => Some (prefix x d)
  | None, None => None                              (* advised-child *)
  end.

Definition isConfined (l r : entry) : bool :=
  (isPresent (oldDigest l) && isPresent (oldDigest r)) || (isPresent (advice l) && isPresent (advice r)).

(** The rule for N(d), over the two entries that it pops.
    @statement Algorithm 2 (alg:stackverify) *)
Definition join (d : nat) (l r : entry) : option entry :=
  check isDepth d ;;                                  (* junction-depth *)
  check isCoherent d false l && isCoherent d true r ;;
  check isConfined l r ;;                             (* confinement *)
  match agreedRegion d l r with
  | None => None
  | Some p => Some {| oldDigest := hashPreState d p (oldDigest l) (oldDigest r);
                      newDigest := nodeHash d p (newDigest l) (newDigest r);
                      advice := Some (d, p) |}
  end.

(** An untouched subtree has one digest for both trees. *)
Definition preserved (c : Digest) (a : option (nat * bits)) : entry := Entry (Some c) c a.

(** The stack, top first, and the bindings that are still to be placed. *)
Definition state := (list entry * list binding)%type.

(** One opcode.
    @statement Algorithm 2 (alg:stackverify) *)
Definition step (o : opcode) (s : state) : option state :=
  let (stack, unplaced) := s in
  match o with
  | OpS c =>
      check isDigest c ;;                             (* subtree-digest *)
      Some (preserved c None :: stack, unplaced)
  | OpO d p l r =>
      check inDomain (NodePreimage d p l r) ;;        (* opening-depth, -region, -digest *)
      Some (preserved (nodeHash d p l r) (Some (d, p)) :: stack, unplaced)
  | OpOL k v =>
      check inDomain (LeafPreimage k v) ;;            (* opened-key, opened-value *)
      Some (preserved (leafHash k v) (Some (keyBits, k)) :: stack, unplaced)
  | OpL =>
      match unplaced with
      | (k, v) :: rest => Some (Entry None (leafHash k v) (Some (keyBits, k)) :: stack, rest)
      | [] => None                                    (* batch-overrun *)
      end
  | OpN d =>
      match stack with
      | r :: l :: below => option_map (fun top => (top :: below, unplaced)) (join d l r)
      | _ => None                                     (* stack-underflow *)
      end
  end.

Fixpoint execute (opcodes : list opcode) (s : state) : option state :=
  match opcodes with
  | [] => Some s
  | o :: rest => match step o s with Some next => execute rest next | None => None end
  end.

(** Whether the transcript proves that the new root is the old one plus the batch.
    @statement Algorithm 2 (alg:stackverify) *)
Definition verifyTranscript (R : round) : bool :=
  if isEmpty (batch R) then
    equalRoots (oldRoot R) (newRoot R) &&             (* empty-batch-roots *)
    isEmpty (transcript R)                            (* empty-batch-transcript *)
  else
    let sorted := sortedByKey (batch R) in
    forallb isBinding sorted &&                       (* batch-key, batch-value *)
    isIncreasing sorted &&                            (* batch-distinct *)
    match execute (transcript R) ([], sorted) with
    | Some ([top], []) =>                             (* single-root, batch-consumed *)
        equalRoots (oldDigest top) (oldRoot R) &&     (* old-root *)
        equalRoots (Some (newDigest top)) (newRoot R) (* new-root *)
    | _ => false
    end.

End Transcripts.
