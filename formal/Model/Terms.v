(** A transcript read as a syntax tree, as in spec/7-rounds: terms.ts, parsing.ts and soundness.ts. *)
From Rsmt.Model Require Export Transcripts Trees.

Section Terms.
Context {suite : Suite}.

(** Unlike its opcode, a new leaf carries its binding.
    @statement Definition 10 (def:pterm) *)
Inductive term :=
| TermS (c : Digest)
| TermO (d : nat) (p : bits) (l r : Digest)
| TermOL (k : bits) (v : Value)
| TermL (k : bits) (v : Value)
| TermN (d : nat) (l r : term).

(** adv(P). A junction takes its region from an advised child, and has none if neither is advised. *)
Fixpoint adviceOf (P : term) : option (nat * bits) :=
  match P with
  | TermS _ => None
  | TermO d p _ _ => Some (d, p)
  | TermOL k _ | TermL k _ => Some (keyBits, k)
  | TermN d l r => option_map (fun a => (d, prefix (snd a) d)) (orElse (adviceOf l) (adviceOf r))
  end.

(** The second case does not arise at a junction that is ok. *)
Definition derivedRegion (P : term) : bits := match adviceOf P with Some (_, p) => p | None => [] end.

(** new(P) *)
Fixpoint newDigestOf (P : term) : Digest :=
  match P with
  | TermS c => c
  | TermO d p l r => nodeHash d p l r
  | TermOL k v | TermL k v => leafHash k v
  | TermN d l r => nodeHash d (derivedRegion P) (newDigestOf l) (newDigestOf r)
  end.

(** old(P) *)
Fixpoint oldDigestOf (P : term) : root :=
  match P with
  | TermL _ _ => None
  | TermN d l r => hashPreState d (derivedRegion P) (oldDigestOf l) (oldDigestOf r)
  | _ => Some (newDigestOf P)
  end.

Fixpoint newLeavesOf (P : term) : list binding :=
  match P with
  | TermL k v => [(k, v)]
  | TermN _ l r => newLeavesOf l ++ newLeavesOf r
  | _ => []
  end.

(** Coherence and agreement, for one child of a junction at depth d with region p. *)
Definition fits (d : nat) (p : bits) (side : bool) (child : term) : Prop :=
  match adviceOf child with
  | None => True
  | Some (depth, region) => d < depth /\ bitAt region d = side /\ prefix region d = p
  end.

(** ok(P), with the domains of the operands. The last clause is confinement.
    @statement Definition 10 (def:pterm) *)
Fixpoint isOk (P : term) : Prop :=
  match P with
  | TermS c => isDigest c = true
  | TermO d p l r => inDomain (NodePreimage d p l r) = true
  | TermOL k v | TermL k v => isBinding (k, v) = true
  | TermN d l r =>
      d < keyBits /\ isOk l /\ isOk r /\
      fits d (derivedRegion P) false l /\ fits d (derivedRegion P) true r /\
      (adviceOf l <> None \/ adviceOf r <> None) /\
      (oldDigestOf l = None \/ oldDigestOf r = None -> adviceOf l <> None /\ adviceOf r <> None)
  end.

Definition accepts (P : term) (old new : root) (B : list binding) : Prop :=
  isOk P /\ oldDigestOf P = old /\ Some (newDigestOf P) = new /\
  newLeavesOf P = sortedByKey B /\ isIncreasing (sortedByKey B) = true.

(** Post-order. *)
Fixpoint serialize (P : term) : list opcode :=
  match P with
  | TermS c => [OpS c]
  | TermO d p l r => [OpO d p l r]
  | TermOL k v => [OpOL k v]
  | TermL _ _ => [OpL]
  | TermN d l r => serialize l ++ serialize r ++ [OpN d]
  end.

Fixpoint parseOnto (stack : list term) (opcodes : list opcode) (unplaced : list binding) : option term :=
  match opcodes with
  | [] => match stack, unplaced with [P], [] => Some P | _, _ => None end
  | OpS c :: rest => parseOnto (TermS c :: stack) rest unplaced
  | OpO d p l r :: rest => parseOnto (TermO d p l r :: stack) rest unplaced
  | OpOL k v :: rest => parseOnto (TermOL k v :: stack) rest unplaced
  | OpL :: rest =>
      match unplaced with (k, v) :: later => parseOnto (TermL k v :: stack) rest later | [] => None end
  | OpN d :: rest =>
      match stack with r :: l :: below => parseOnto (TermN d l r :: below) rest unplaced | _ => None end
  end.

Definition parse (opcodes : list opcode) (B : list binding) : option term :=
  parseOnto [] opcodes (sortedByKey B).

(** P₀: new leaves project to nothing, and a junction that is left with one child gives way to it. *)
Fixpoint project (P : term) : option opening :=
  match P with
  | TermS c => Some (Hole c)
  | TermO d p l r => Some (ONode d p (Hole l) (Hole r))
  | TermOL k v => Some (OLeaf k v)
  | TermL _ _ => None
  | TermN d l r => joinPresent (ONode d (derivedRegion P)) (project l) (project r)
  end.

(** The reduction of Lemma 7: match the old projection into the old tree. *)
Definition reconstruction (T : tree) (P : term) : option collision :=
  match project P, T with
  | Some F, Some t => matching F t
  | _, _ => None
  end.

(** The reduction of Theorem 4. *)
Definition roundSoundness (T : tree) (R : round) : option collision :=
  match parse (transcript R) (batch R) with
  | Some P => reconstruction T P
  | None => None
  end.

End Terms.
