(** One key at a time, as in spec/6-insertion. *)
From Rsmt.Model Require Export Certificates.

Section Insertion.
Context {suite : Suite}.

(** ins(T; k, v) for a tree that is not empty. The numbers are the paper's clauses.
    @statement Definition 6 (def:insert) *)
Fixpoint insertInto (t : subtree) (k : bits) (v : Value) : subtree :=
  if hasPrefix k (regionOf t) then
    match t with
    | Leaf _ _ => Leaf k v                                                       (* 2 *)
    | Junction d p l r =>                                                        (* 4 *)
        if bitAt k d then Junction d p l (insertInto r k v) else Junction d p (insertInto l k v) r
    end
  else junctionAlong Junction k (commonPrefixLength k (regionOf t)) (Leaf k v) t. (* 3 *)

Definition insert (T : tree) (k : bits) (v : Value) : tree :=
  Some match T with None => Leaf k v | Some t => insertInto t k v end.

(** Whether insertion reaches clause 2, the only one that overwrites. *)
Fixpoint overwrites (t : subtree) (k : bits) : bool :=
  hasPrefix k (regionOf t) &&
  match t with
  | Leaf _ _ => true
  | Junction d _ l r => if bitAt k d then overwrites r k else overwrites l k
  end.

(** C⁺, where it is defined. The path below the depth at which the keys part becomes one sibling.
    @statement Definition 7 (def:update-read) *)
Definition derivedCertificate (C : certificate) (k : bits) (v : Value) : option path :=
  match C with
  | None => Some (Path [] (k, v))
  | Some C =>
      let d := commonPrefixLength k (fst (terminal C)) in
      check negb (equalBits k (fst (terminal C))) ;;
      check forallb (fun s => negb (fst s =? d)) (steps C) ;;
      let deeper := filter (fun s => d <? fst s) (steps C) in
      let shallower := filter (fun s => fst s <? d) (steps C) in
      Some (Path ((d, pathDigest (Path deeper (terminal C))) :: shallower) (k, v))
  end.

(** next(C; k, v), where it is defined.
    @statement Definition 7 (def:update-read) *)
Definition nextRoot (C : certificate) (k : bits) (v : Value) : option root :=
  option_map (fun derived => impliedRoot (Some derived)) (derivedCertificate C k v).

(** (k_i, v_i, C_i, r_i). In a run, insertion i is at index i − 1. *)
Record insertion := Insertion { newKey : bits; newValue : Value; absence : certificate; rootAfter : root }.

(** r_i and M_i *)
Definition runRootAt (run : list insertion) (i : nat) : root := nth i (None :: map rootAfter run) None.
Definition runMapAt (run : list insertion) (i : nat) : list binding :=
  map (fun x => (newKey x, newValue x)) (firstn i run).

(** Each certificate shows its key absent under the root before, and its update reading is the root after.
    @statement Definition 8 (def:run) *)
Definition isCertifiedRun (run : list insertion) : Prop :=
  forall i k v C r, nth_error run i = Some (Insertion k v C r) ->
    isValue v = true /\
    verifyCertificate (runRootAt run i) k C = Some NonInclusion /\
    nextRoot C k v = Some r.

(** The reductions of Theorem 3 and Corollary 2. *)
Definition runSoundness (run : list insertion) : option collision :=
  firstCollision (fun i x => certificateSoundness (runMapAt run i) (absence x)) run.

Definition deniedInRun (run : list insertion) (i : nat) (denial : certificate) : option collision :=
  orElse (runSoundness run) (certificateSoundness (runMapAt run i) denial).

End Insertion.
