/**
 * The forms in which Unicity's proofs reach people: a certificate, a proof or a service's reply; as CBOR, as its
 * hex or base64, or inside the JSON-RPC answer.
 *
 * @module
 */
import { hexToBytes } from "@noble/hashes/utils.js";
import type { TaggedItem } from "../../spec/10-wallets/cbor.js";
import { WALLET_CERTIFICATE, type WalletCertificate } from "../../spec/10-wallets/certificate.js";
import { type CborLayout, tuple, unsigned } from "../../spec/10-wallets/layout.js";
import {
  ABSENCE_PROOF,
  type AbsenceProof,
  PROOF_TAGS,
  SPEND_PROOF,
  type SpendProof,
} from "../../spec/10-wallets/proofs.js";
import { attempt } from "../base/attempt.js";
import { InputError } from "../base/input-error.js";
import { textOf } from "../base/text.js";
import { decodeCbor, MAX_CBOR_BYTES } from "./decoding.js";

export type WalletFile =
  | ({ readonly kind: "wallet-inclusion" } & SpendProof)
  | ({ readonly kind: "wallet-non-inclusion" } & AbsenceProof)
  | { readonly kind: "wallet-certificate"; readonly certificate: WalletCertificate };

const FILE: CborLayout<WalletFile> = {
  toItem(file) {
    if (file.kind === "wallet-inclusion") return SPEND_PROOF.toItem(file);
    return file.kind === "wallet-non-inclusion"
      ? ABSENCE_PROOF.toItem(file)
      : WALLET_CERTIFICATE.toItem(file.certificate);
  },
  fromItem(item, what) {
    const { tag } = (item ?? {}) as Partial<TaggedItem>;
    if (tag === PROOF_TAGS.spend) return { kind: "wallet-inclusion", ...SPEND_PROOF.fromItem(item, what) };
    if (tag === PROOF_TAGS.absence)
      return { kind: "wallet-non-inclusion", ...ABSENCE_PROOF.fromItem(item, what) };
    return { kind: "wallet-certificate", certificate: WALLET_CERTIFICATE.fromItem(item, what) };
  },
};

/** Nothing vouches for the block's number, so it is dropped. */
const REPLY = tuple<{ blockNumber: bigint; proof: WalletFile }>({ blockNumber: unsigned, proof: FILE });

/** The first byte of an array of two, and of a tag of two bytes. */
const [PAIR, TAGGED] = [0x82, 0xd9];

const startsAsCbor = (bytes: Uint8Array): boolean => bytes[0] === PAIR || bytes[0] === TAGGED;

/** The CBOR in a file of any of these forms, or nothing if it is in none. */
export function cborIn(file: Uint8Array): Uint8Array | undefined {
  if (startsAsCbor(file)) return file;
  // The longest form is hex in UTF-16, in lines.
  if (file.length > 5 * MAX_CBOR_BYTES) return undefined;
  const text = attempt(() => textOf(file).trim()) ?? "";
  const json = attempt(() => JSON.parse(text));
  if (typeof json?.error?.message === "string") {
    throw new InputError(
      `the file holds a service's error, and no proof: ${json.error.message.slice(0, 200)}`,
    );
  }
  const spelt: unknown = typeof json === "string" ? json : (json?.result ?? text);
  const bytes = typeof spelt === "string" ? attempt(() => bytesOfText(spelt.replace(/\s/g, ""))) : undefined;
  return bytes !== undefined && startsAsCbor(bytes) ? bytes : undefined;
}

function bytesOfText(text: string): Uint8Array {
  if (/^(0x)?[0-9a-f]*$/i.test(text)) return hexToBytes(text.replace(/^0x/i, ""));
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (char) => char.charCodeAt(0));
}

/** Checks the layout only, and throws a `Rejection` if it is wrong. */
export function decodeWalletFile(file: Uint8Array): WalletFile {
  const bytes = cborIn(file) ?? file;
  return bytes[0] === PAIR
    ? decodeCbor(REPLY, bytes, "the reply").proof
    : decodeCbor(FILE, bytes, "the file");
}
