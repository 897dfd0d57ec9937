(** The byte encodings of the `sha256` suite, as in spec/1-hashing/suites.ts. SHA-256 itself is not
    modelled: it stands for any function from bytes to 32 bytes. *)
From Coq Require Export Init.Byte.
From Coq Require Strings.Byte.
From Rsmt.Model Require Export Hashing.

Definition bytes := list byte.

(** Bit 0 is the top bit of byte 0. *)
Fixpoint packBits (q : bits) : bytes :=
  match q with
  | b7 :: b6 :: b5 :: b4 :: b3 :: b2 :: b1 :: b0 :: rest =>
      of_bits (b0, (b1, (b2, (b3, (b4, (b5, (b6, b7))))))) :: packBits rest
  | _ => []
  end.

(** A depth of 256 or more lies outside the domain. *)
Definition depthByte (d : nat) : byte := match Byte.of_nat d with Some b => b | None => x00 end.

Definition encodeLeaf (k : bits) (v : bytes) : bytes := x00 :: packBits k ++ v.

Definition encodeNode (d : nat) (p : bits) (l r : bytes) : bytes :=
  x01 :: depthByte d :: packBits (p ++ repeat false (256 - d)) ++ l ++ r.

Record byteHash := { hashBytes :> bytes -> bytes; hashBytes_length : forall x, (length (hashBytes x) =? 32) = true }.

Definition sha256 (H : byteHash) : Suite := {|
  keyBits := 256;
  Value := bytes;
  Digest := bytes;
  isValue _ := true;
  isDigest c := length c =? 32;
  compareValues := list_eq_dec Byte.byte_eq_dec;
  compareDigests := list_eq_dec Byte.byte_eq_dec;
  leafHash k v := H (encodeLeaf k v);
  nodeHash d p l r := H (encodeNode d p l r);
  leafHash_isDigest _ _ := hashBytes_length H _;
  nodeHash_isDigest _ _ _ _ := hashBytes_length H _
|}.

(** The bytes that H is given. *)
Definition encode {H : byteHash} (x : @preimage (sha256 H)) : bytes :=
  match x with
  | LeafPreimage k v => encodeLeaf k v
  | NodePreimage d p l r => encodeNode d p l r
  end.
