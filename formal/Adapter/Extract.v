(** Writes the model's verifiers and generators as OCaml, for adapter.ml. No proof rests on this. *)
From Coq Require Extraction ExtrOcamlBasic ExtrOcamlChar ExtrOcamlNatInt.
From Rsmt.Model Require Import Generator Insertion Sha256.

Extraction "build/model.ml"
  sha256 packBits treeOf digestOf certify verifyCertificate derivedCertificate nextRoot
  generateRound verifyTranscript.
