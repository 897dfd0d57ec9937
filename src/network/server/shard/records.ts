/**
 * What a shard keeps in its store beside the tree. All of it changes in the tree's own transactions.
 *
 * ```text
 * queue/<key in hex>   the value of an acknowledged request, until it is certified
 * proposal/<prefix>    the batch whose root the core may have been shown
 * certified/<prefix>   the certified state that holds the committed root
 * moved/<prefix>       the shard has gone to a folder of its own
 * ```
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import { covers, type Prefix } from "../../../../spec/9-network/scheme.js";
import { bytes32, format, list, struct } from "../../../../spec/support/codec.js";
import type { Change, StoredState } from "../../../dictionary/tree/state.js";
import { value } from "../../protocol/parts.js";
import { CERTIFIED_STATE, type CertifiedState } from "../../protocol/state.js";

export function noted(key: Uint8Array, note: Uint8Array): Change {
  return { record: `note/${bytesToHex(key)}`, value: note };
}

export function readNote(state: StoredState, key: Uint8Array): Uint8Array | undefined {
  return state.record(`note/${bytesToHex(key)}`);
}

const PROPOSAL = format("proposal", 1, list(struct<Binding>({ key: bytes32, value }), 2 ** 24));

export function queued(key: Uint8Array, value: Uint8Array | null): Change {
  return { record: `queue/${bytesToHex(key)}`, value };
}

export function proposed(prefix: Prefix, batch: readonly Binding[] | null): Change {
  return { record: `proposal/${prefix}`, value: batch && PROPOSAL.encode(batch) };
}

export function certified(prefix: Prefix, state: CertifiedState | null): Change {
  return { record: `certified/${prefix}`, value: state && CERTIFIED_STATE.encode(state) };
}

export function moved(prefix: Prefix): Change {
  return { record: `moved/${prefix}`, value: Uint8Array.of(1) };
}

/** The queue is kept by key and not by shard, so a split moves no request. */
export function readQueue(state: StoredState, prefix: Prefix): Binding[] {
  return [...state.records("queue/")]
    .map(([name, value]) => ({ key: hexToBytes(name.slice("queue/".length)), value }))
    .filter(({ key }) => covers(prefix, key));
}

export function readProposal(state: StoredState, prefix: Prefix): readonly Binding[] | undefined {
  const bytes = state.record(`proposal/${prefix}`);
  return bytes && PROPOSAL.decode(bytes);
}

export function readCertified(state: StoredState, prefix: Prefix): CertifiedState | undefined {
  const bytes = state.record(`certified/${prefix}`);
  return bytes && CERTIFIED_STATE.decode(bytes);
}

export function hasMoved(state: StoredState, prefix: Prefix): boolean {
  return state.record(`moved/${prefix}`) !== undefined;
}

/** The shards that a store serves. One that has never committed serves the shard that its folder is named for. */
export function readPrefixes(state: StoredState, named: Prefix): Prefix[] {
  const prefixes = [...state.records("certified/")].map(([name]) => name.slice("certified/".length));
  return prefixes.length === 0 ? [named] : prefixes.filter((prefix) => !hasMoved(state, prefix));
}
