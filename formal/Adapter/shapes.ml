(* The JSON of the vector files, to and from the model's types. Lengths and ranges are left for the model
   to judge, wherever its types can hold the input. *)
open Model
open Yojson.Safe.Util
module List = Stdlib.List

(* A negative depth, an unknown opcode, or bytes that are not the padded form of any region. *)
exception Unrepresentable

let read_bytes json : char list =
  let hex = to_string json in
  List.init (String.length hex / 2) (fun i -> Char.chr (int_of_string ("0x" ^ String.sub hex (2 * i) 2)))

let write_bytes bytes = `String (String.concat "" (List.map (fun c -> Printf.sprintf "%02x" (Char.code c)) bytes))

(* The model is generic in its values and digests, so extraction leaves them untyped. Here both are bytes. *)
let read_opaque json = Obj.repr (read_bytes json)
let write_opaque x = write_bytes (Obj.obj x)

let read_bits json =
  List.concat_map (fun c -> List.init 8 (fun i -> Char.code c land (0x80 lsr i) <> 0)) (read_bytes json)

let padded bits = bits @ List.init (max 0 (256 - List.length bits)) (fun _ -> false)
let write_bits bits = write_bytes (packBits (padded bits))
let read_depth json = if to_int json < 0 then raise Unrepresentable else to_int json

let read_region depth json =
  let bits = read_bits json in
  let region = prefix bits depth in
  if padded region = bits then region else raise Unrepresentable

let write_option write = function None -> `Null | Some x -> write x
let read_root = to_option read_opaque
let write_root = write_option write_opaque
let read_binding json = (read_bits (member "key" json), read_opaque (member "value" json))
let binding_fields (key, value) = [ ("key", write_bits key); ("value", write_opaque value) ]

(* The operands of a junction's hash. *)
let read_junction json =
  let depth = read_depth (member "depth" json) in
  (depth, read_region depth (member "region" json), read_opaque (member "left" json), read_opaque (member "right" json))

let read_opcode json =
  match to_string (member "op" json) with
  | "S" -> OpS (read_opaque (member "digest" json))
  | "O" -> let d, p, l, r = read_junction json in OpO (d, p, l, r)
  | "OL" -> let k, v = read_binding json in OpOL (k, v)
  | "L" -> OpL
  | "N" -> OpN (read_depth (member "depth" json))
  | _ -> raise Unrepresentable

let write_opcode opcode =
  let op name fields = `Assoc (("op", `String name) :: fields) in
  match opcode with
  | OpS c -> op "S" [ ("digest", write_opaque c) ]
  | OpO (d, p, l, r) ->
      op "O" [ ("depth", `Int d); ("region", write_bits p); ("left", write_opaque l); ("right", write_opaque r) ]
  | OpOL (k, v) -> op "OL" (binding_fields (k, v))
  | OpL -> op "L" []
  | OpN d -> op "N" [ ("depth", `Int d) ]

let read_certificate =
  let read_step json = (read_depth (member "depth" json), read_opaque (member "sibling" json)) in
  to_option (fun json ->
      { steps = convert_each read_step (member "steps" json); terminal = read_binding (member "terminal" json) })

let write_certificate certificate =
  let write_step (d, sibling) = `Assoc [ ("depth", `Int d); ("sibling", write_opaque sibling) ] in
  let write_path { steps; terminal } =
    `Assoc [ ("steps", `List (List.map write_step steps)); ("terminal", `Assoc (binding_fields terminal)) ]
  in
  write_option write_path certificate
