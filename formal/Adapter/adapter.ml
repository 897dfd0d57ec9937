(* Answers the questions of `rsmt vectors run` with the extracted model, under the `sha256` suite.
   docs/implementers.md has the protocol. *)
open Model
open Shapes
open Yojson.Safe.Util

let suite =
  let hash text = Sha256.to_bin (Sha256.string text) in
  sha256 (fun bytes -> List.of_seq (String.to_seq (hash (String.of_seq (List.to_seq bytes)))))

let valid output = [ ("result", `String "valid"); ("output", `Assoc output) ]
let invalid = [ ("result", `String "invalid") ]
let declined = [ ("result", `String "declined") ]

let answer group input =
  let field name = member name input in
  let bindings name = convert_each read_binding (field name) in
  let verify key certificate = verifyCertificate suite (read_root (field "root")) key certificate in
  match group with
  | "leaf-hash" ->
      let k, v = read_binding input in
      valid [ ("digest", write_opaque (suite.leafHash k v)) ]
  | "node-hash" ->
      let d, p, l, r = read_junction input in
      valid [ ("digest", write_opaque (suite.nodeHash d p l r)) ]
  | "tree" -> valid [ ("root", write_root (digestOf suite (treeOf suite (bindings "bindings")))) ]
  | "certify" ->
      let certificate = certify suite (treeOf suite (bindings "bindings")) (read_bits (field "key")) in
      valid [ ("certificate", write_certificate certificate) ]
  | "certificate" -> (
      match verify (read_bits (field "key")) (read_certificate (field "certificate")) with
      | Some (Inclusion v) -> valid [ ("value", write_opaque v) ]
      | Some NonInclusion -> valid [ ("value", `Null) ]
      | None -> invalid)
  | "update" -> (
      let (k, v), certificate = (read_binding (field "binding"), read_certificate (field "certificate")) in
      match (verify k certificate, nextRoot suite certificate k v) with
      | Some NonInclusion, Some root ->
          let derived = derivedCertificate suite certificate k v in
          valid [ ("root", write_root root); ("certificate", write_certificate derived) ]
      | _ -> invalid)
  | "round" ->
      let round = generateRound suite (treeOf suite (bindings "recorded")) (bindings "batch") in
      valid
        [ ("oldRoot", write_root round.oldRoot); ("newRoot", write_root round.newRoot);
          ("transcript", `List (List.map write_opcode round.transcript)) ]
  | "transcript" ->
      let round =
        { oldRoot = read_root (field "oldRoot"); newRoot = read_root (field "newRoot");
          batch = bindings "batch"; transcript = convert_each read_opcode (field "transcript") }
      in
      if verifyTranscript suite round then valid [] else invalid
  | _ -> declined

let reply question =
  if member "suite" question <> `String "sha256" then declined
  else try answer (to_string (member "group" question)) (member "input" question) with Unrepresentable -> invalid

let () =
  try
    while true do
      let question = Yojson.Safe.from_string (read_line ()) in
      print_endline (Yojson.Safe.to_string (`Assoc (("id", member "id" question) :: reply question)))
    done
  with End_of_file -> ()
