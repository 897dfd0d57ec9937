/**
 * What a service says in words beside a key's proof.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import { equalBytes } from "../../../spec/primitives/bits.js";

interface Answer {
  readonly relation: "inclusion" | "non-inclusion";
  readonly value: string | null;
  readonly round: number;
  readonly shard: string;
}

/** What the proof claims. This verifies nothing. */
export function answerOf({ key, path, certificate }: KeyProof): Answer {
  const leaf = path?.terminal;
  const value = leaf !== undefined && equalBytes(leaf.key, key) ? bytesToHex(leaf.value) : null;
  const relation = value === null ? "non-inclusion" : "inclusion";
  return { relation, value, round: certificate.seal?.round ?? 0, shard: certificate.prefix };
}
