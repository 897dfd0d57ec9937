/**
 * Unicity's own certificate of a shard's root, which is the one that wallets check. The root is in the shard's
 * input record. That is a leaf of the tree of shards, whose root is a leaf of the tree of partitions, whose root
 * a quorum has sealed.
 *
 * @module
 */
import { numberToBytesBE } from "@noble/curves/utils.js";
import type { Prefix } from "../9-network/scheme.js";
import { equalBytes, formatBits, parseBits } from "../primitives/bits.js";
import { malformed } from "../support/codec.js";
import { mismatch, Rejection } from "../support/rejection.js";
import { hashCbor } from "./cbor.js";
import {
  byteString,
  type CborLayout,
  cborArray,
  orNull,
  taggedTuple,
  tuple,
  unsigned,
  unsignedUpTo,
} from "./layout.js";
import { isRecoverable, recoversTo } from "./recovery.js";

/** Unicity's number for its aggregation layer, among the partitions that one core seals. */
export const AGGREGATION_PARTITION = 7;

/** Whose signatures count. A wallet has one for all time: it knows no epochs. */
export interface WalletTrustBase {
  readonly networkId: number;
  /** How many signers make a quorum. Their stakes play no part. */
  readonly threshold: number;
  /** Keys by node id. No two are equal. */
  readonly keys: ReadonlyMap<string, Uint8Array>;
}

/** Wallets read `root` and `time` alone. */
interface InputRecord {
  readonly round: bigint;
  readonly epoch: bigint;
  readonly previousRoot: Uint8Array | null;
  /** 32 zeros for an empty shard. */
  readonly root: Uint8Array;
  readonly summary: Uint8Array;
  /** No leaf under the root has a later reference time. */
  readonly time: bigint;
  readonly blockHash: Uint8Array | null;
  readonly fees: bigint;
  readonly executedHash: Uint8Array | null;
}

interface WalletSeal {
  readonly networkId: number;
  readonly round: bigint;
  readonly epoch: bigint;
  readonly time: bigint;
  readonly previousHash: Uint8Array | null;
  /** The root of the tree of partitions. */
  readonly hash: Uint8Array;
  /** By node id. `null` in what is signed. */
  readonly signatures: ReadonlyMap<string, Uint8Array> | null;
}

export interface WalletCertificate {
  readonly record: InputRecord;
  readonly technicalHash: Uint8Array | null;
  readonly configurationHash: Uint8Array;
  /** The siblings run from the leaf up. */
  readonly shard: { readonly prefix: Prefix; readonly siblings: readonly Uint8Array[] };
  readonly partition: {
    readonly id: number;
    readonly steps: readonly { readonly key: number; readonly sibling: Uint8Array }[];
  };
  readonly seal: WalletSeal;
}

/** The prefix, a 1, and zeros to the end of the byte. */
const shardId: CborLayout<Prefix> = {
  toItem: (prefix) => parseBits(`${prefix}1`, prefix.length + 1),
  fromItem(item, what) {
    const bytes = byteString.fromItem(item, what);
    // Harmless in `!bytes.at(-1)`: no prefix is encoded so, and a reader checks that by encoding again.
    if (!bytes.at(-1) || bytes.length > 32) malformed("a shard's id is up to 255 bits, and then a 1");
    const bits = formatBits(bytes, 8 * bytes.length);
    return bits.slice(0, bits.lastIndexOf("1"));
  },
};

const signatures: CborLayout<WalletSeal["signatures"]> = {
  toItem: (value) => value && new Map(value),
  fromItem(item, what) {
    const isEntry = ([id, signature]: [unknown, unknown]): boolean =>
      typeof id === "string" && isRecoverable(byteString.fromItem(signature, "a signature"));
    return item instanceof Map && [...item].every(isEntry)
      ? item
      : malformed(`${what} is not a map from node ids to signatures`);
  },
};

const word = unsignedUpTo(2 ** 32 - 1);

const INPUT_RECORD = taggedTuple<InputRecord>(39002, 1, {
  round: unsigned,
  epoch: unsigned,
  previousRoot: orNull(byteString),
  root: byteString,
  summary: byteString,
  time: unsigned,
  blockHash: orNull(byteString),
  fees: unsigned,
  executedHash: orNull(byteString),
});

const SEAL = taggedTuple<WalletSeal>(39005, 1, {
  networkId: unsignedUpTo(0xffff),
  round: unsigned,
  epoch: unsigned,
  time: unsigned,
  previousHash: orNull(byteString),
  hash: byteString,
  signatures,
});

export const WALLET_CERTIFICATE = taggedTuple<WalletCertificate>(39001, 1, {
  record: INPUT_RECORD,
  technicalHash: orNull(byteString),
  configurationHash: byteString,
  shard: taggedTuple(39003, 1, { prefix: shardId, siblings: cborArray(byteString) }),
  partition: taggedTuple(39004, 1, { id: word, steps: cborArray(tuple({ key: word, sibling: byteString })) }),
  seal: SEAL,
});

/** A leaf of the tree of shards. A node of that tree is `hashCbor(left, right)`. */
export function recordLeaf(
  leaf: Pick<WalletCertificate, "record" | "technicalHash" | "configurationHash">,
): Uint8Array {
  return hashCbor(INPUT_RECORD.toItem(leaf.record), leaf.technicalHash, leaf.configurationHash);
}

/** The root of the tree of partitions, given the root of this partition's tree of shards. */
export function partitionsRoot(
  { id, steps }: WalletCertificate["partition"],
  shardsRoot: Uint8Array,
): Uint8Array {
  return steps.reduce(
    (digest, { key, sibling }) =>
      hashCbor(
        Uint8Array.of(0),
        numberToBytesBE(key, 4),
        ...(id > key ? [sibling, digest] : [digest, sibling]),
      ),
    hashCbor(Uint8Array.of(1), numberToBytesBE(id, 4), hashCbor(shardsRoot)),
  );
}

/** The only hash under which the record lies on these paths. */
export function impliedSealHash(certificate: WalletCertificate): Uint8Array {
  const { shard, partition } = certificate;
  const shardsRoot = shard.siblings.reduce(
    (digest, sibling, i) =>
      shard.prefix.at(-1 - i) === "0" ? hashCbor(digest, sibling) : hashCbor(sibling, digest),
    recordLeaf(certificate),
  );
  return partitionsRoot(partition, shardsRoot);
}

/** What a validator signs. */
export function sealDigest(seal: WalletSeal): Uint8Array {
  return hashCbor(SEAL.toItem({ ...seal, signatures: null }));
}

/** Returns if a quorum of the trust base sealed this record for this shard, and throws a `Rejection` otherwise. */
export function checkWalletCertificate(trustBase: WalletTrustBase, certificate: WalletCertificate): void {
  const { shard, seal } = certificate;
  // The same keys may serve a test network, where anyone can have anything certified.
  if (seal.networkId !== trustBase.networkId) {
    throw mismatch("network", "the seal's network", trustBase.networkId, seal.networkId);
  }
  // Only the path authenticates the prefix. With a bit that has no sibling, shard 1 could pass for shard 01, and
  // speak for its keys. SDK 3.0.1 lacks this check.
  if (shard.siblings.length !== shard.prefix.length) {
    throw mismatch("shard-path", "the number of siblings", shard.prefix.length, shard.siblings.length);
  }
  // Otherwise any true seal would vouch for any root.
  if (!equalBytes(impliedSealHash(certificate), seal.hash)) {
    throw new Rejection("shard-path", "the shard's record does not lie under the sealed hash");
  }
  // Going by the trust base counts each validator once. Strangers and bad signatures count for nothing.
  const digest = sealDigest(seal);
  const signers = [...trustBase.keys].filter(([id, key]) => {
    const signature = seal.signatures?.get(id);
    return signature !== undefined && recoversTo(signature, digest, key);
  });
  if (signers.length < trustBase.threshold) {
    throw mismatch("quorum", "the number of true signatures", trustBase.threshold, signers.length);
  }
}
