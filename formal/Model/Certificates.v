(** Certificates of inclusion and non-inclusion, as in spec/5-certificates. Beside each check stands the
    name under which the TypeScript reports it. *)
From Rsmt.Model Require Export Trees.

Section Certificates.
Context {suite : Suite}.

(** A step is a junction's depth, and the digest of its child that is off the path. The steps go from
    the leaf towards the root.
    @statement Definition 5 (def:inclusion-cert) *)
Record path := Path { steps : list (nat * Digest); terminal : binding }.

(** [None] is the empty certificate. *)
Definition certificate := option path.

(** Key-directed descent: at each junction, take the side that the key names, and note the other. *)
Fixpoint descend (t : subtree) (k : bits) : path :=
  match t with
  | Leaf k' v' => Path [] (k', v')
  | Junction d _ l r =>
      let near := if bitAt k d then descend r k else descend l k in
      let far := if bitAt k d then l else r in
      Path (steps near ++ [(d, digest far)]) (terminal near)
  end.

Definition certify (T : tree) (k : bits) : certificate := option_map (fun t => descend t k) T.

(** c_m. Regions and sides come from the terminal key. *)
Definition pathDigest (C : path) : Digest :=
  let (k', v') := terminal C in
  fold_left (fun below s => junctionAlong nodeHash k' (fst s) below (snd s)) (steps C) (leafHash k' v').

Definition impliedRoot (C : certificate) : root := option_map pathDigest C.

(** The checks on each step, for the target key k and the terminal key k'.
    @statement Definition 5 (def:inclusion-cert) *)
Fixpoint isDescent (k k' : bits) (lastDepth : nat) (steps : list (nat * Digest)) : bool :=
  match steps with
  | [] => true
  | (d, sibling) :: above =>
      (d <? lastDepth) &&                             (* path-depth, path-order *)
      isDigest sibling &&                             (* path-sibling *)
      Bool.eqb (bitAt k d) (bitAt k' d) &&            (* path-descent *)
      isDescent k k' d above
  end.

Inductive certified := Inclusion (v : Value) | NonInclusion.

(** What the certificate shows of the key under the root, or [None] if it is rejected.
    @statement Definition 5 (def:inclusion-cert) *)
Definition verifyCertificate (r : root) (k : bits) (C : certificate) : option certified :=
  check isKey k ;;                                    (* target-key *)
  check equalRoots (impliedRoot C) r ;;               (* empty-certificate, path-root *)
  match C with
  | None => Some NonInclusion
  | Some (Path steps (k', v')) =>
      check isBinding (k', v') ;;                     (* terminal-key, terminal-value *)
      check isDescent k k' keyBits steps ;;
      Some (if equalBits k k' then Inclusion v' else NonInclusion)
  end.

Definition isTrueOf (M : list binding) (k : bits) (answer : certified) : Prop :=
  match answer with
  | Inclusion v => In (k, v) M
  | NonInclusion => ~ In k (keysOf M)
  end.

(** F_C: the terminal leaf, wrapped in one junction for each step. *)
Definition openingOf (C : path) : opening :=
  let (k', v') := terminal C in
  fold_left (fun below s => junctionAlong ONode k' (fst s) below (Hole (snd s))) (steps C) (OLeaf k' v').

(** The reduction of Theorems 1 and 2: match the path into Tree(M). *)
Definition certificateSoundness (M : list binding) (C : certificate) : option collision :=
  match C, treeOf M with
  | Some C, Some t => matching (openingOf C) t
  | _, _ => None
  end.

(** The reduction of Definition 1(ii), which needs no tree: follow the key down two opening trees, and
    return the first two preimages that differ. *)
Definition shownBy (F : opening) : option preimage :=
  match F with
  | Hole _ => None
  | OLeaf k v => Some (LeafPreimage k v)
  | ONode d p l r => Some (NodePreimage d p (evaluate l) (evaluate r))
  end.

Fixpoint conflict (k : bits) (F G : opening) : option collision :=
  orElse
    match shownBy F, shownBy G with Some x, Some y => ifDistinct x y | _, _ => None end
    match F, G with
    | ONode d _ l r, ONode _ _ l' r' => if bitAt k d then conflict k r r' else conflict k l l'
    | _, _ => None
    end.

Definition conflictingCertificates (k : bits) (C C' : certificate) : option collision :=
  match C, C' with
  | Some C, Some C' => conflict k (openingOf C) (openingOf C')
  | _, _ => None
  end.

End Certificates.
