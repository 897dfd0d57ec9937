/**
 * The forms in which a proof reaches people: the binary file, its hex, its base64, and a service's JSON answer.
 * Only the binary file travels inside the network, where a proof has one encoding.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { kindOf } from "../../spec/support/frame.js";
import { mismatch } from "../../spec/support/rejection.js";
import { takeBytes } from "../base/arguments.js";
import { attempt } from "../base/attempt.js";
import { InputError } from "../base/input-error.js";
import { MAX_TEXT_BYTES, textOf } from "../base/text.js";
import { answerOf } from "../network/protocol/answer.js";
import { KEY_PROOF } from "../network/protocol/proofs.js";

/** A copy of the binary file, from any of its forms. What is in none of them comes back as it is, to be rejected. */
export function takeProofFile(file: unknown, what = "the file"): Uint8Array {
  const bytes = takeBytes(file, what);
  if (kindOf(bytes) !== undefined || bytes.length > MAX_TEXT_BYTES) return bytes;
  const text = attempt(() => textOf(bytes).trim()) ?? "";
  const json = attempt(() => JSON.parse(text));
  if (typeof json?.error === "string") {
    throw new InputError(`${what} holds a service's error, and no proof: ${json.error.slice(0, 200)}`);
  }
  const spelt: unknown = typeof json === "string" ? json : (json?.proof ?? text);
  const decoded = typeof spelt === "string" ? decodeText(spelt.replace(/\s/g, "")) : undefined;
  if (decoded === undefined) return bytes;
  if (json?.proof !== undefined) checkClaims(json, decoded);
  return decoded;
}

/** Every file starts with "RSMT", which shows how it was spelt. */
function decodeText(text: string): Uint8Array | undefined {
  const isHex = /^(0x)?52534d54/i.test(text);
  if (!isHex && !text.startsWith("UlNNV")) return undefined;
  const base64 = (): Uint8Array =>
    Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
  const bytes = attempt(isHex ? () => hexToBytes(text.replace(/^0x/i, "")) : base64);
  if (bytes !== undefined) return bytes;
  throw new InputError(
    `the file starts as a proof in ${isHex ? "hex" : "base64"} does, but is not that to its end`,
  );
}

/** Whoever sees the file accepted will believe the words beside its proof, so they must be the proof's own. */
function checkClaims(json: Record<string, unknown>, file: Uint8Array): void {
  if (kindOf(file) !== "key-proof") {
    throw new InputError("only a key's proof is read from a JSON answer; save this proof by itself");
  }
  const proof = KEY_PROOF.decode(file);
  for (const [name, shown] of Object.entries({ key: bytesToHex(proof.key), ...answerOf(proof) })) {
    if (name in json && json[name] !== shown) {
      throw mismatch("answer", `the ${name} beside the proof`, shown, String(json[name]).slice(0, 200));
    }
  }
}
