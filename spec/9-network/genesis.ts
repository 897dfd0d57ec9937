/**
 * The genesis configuration, and its digest g: the whole root of trust of a network.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { concatBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import type { Digest, Suite } from "../1-hashing/suite.js";
import { SUITES } from "../1-hashing/suites.js";
import { Rejection } from "../support/rejection.js";
import { type Committee, checkCommittee, committeeDigest } from "./committee.js";
import { commit, isHeaderWord, TAGS, words } from "./hash.js";
import { checkScheme, MAX_PREFIX_BITS, nameOf, type Prefix } from "./scheme.js";
import { globalRoot, type ShardRoot, schemeCommitment } from "./shard-tree.js";
import { isPublicKey } from "./signatures.js";

export const SUITE_IDS = { sha256: 1, poseidon2: 2 } as const;

export type NetworkSuiteName = keyof typeof SUITE_IDS;

/** What version 2 of the genesis adds. A genesis without `maxSegments` is of version 1, and has none of it. */
interface Additions {
  /** An update's proof has at most so many segments. Each costs a step of the fold, however little it holds. */
  readonly maxSegments?: number;
  /** If the network serves Unicity's wallets, whose hash is SHA-256: the identifier by which they know it. */
  readonly walletNetwork?: number;
}

export interface GenesisParameters extends Additions {
  /** α, the network's identifier. */
  readonly alpha: number;
  readonly suiteName: NetworkSuiteName;
  /** The protocol identifier of the shards' STARKs; 0 under `sha256`, whose proofs are transcripts. */
  readonly profileId: number;
  /** No split makes a longer prefix. It bounds the state that a shard's operator can make the core keep. */
  readonly maxPrefixBits: number;
  /** SH_0, with the key that signs each shard's requests. */
  readonly shards: readonly { readonly prefix: Prefix; readonly key: Uint8Array }[];
  /** The first entry of the Trust Base. */
  readonly committee: Committee;
}

/** Parameters that have been checked, with what follows from them. */
export interface Genesis extends GenesisParameters {
  readonly version: 1 | 2;
  readonly suite: Suite;
  /** Commits to all that a circuit need not open. */
  readonly settings: Digest;
  /** c_0 */
  readonly schemeCommitment: Digest;
  /** R_0 */
  readonly globalRoot: Digest;
  /** g */
  readonly digest: Digest;
}

function versionOf({ maxSegments }: Additions): 1 | 2 {
  return maxSegments === undefined ? 1 : 2;
}

/** SHA-256 with the top two bits of each little-endian word cleared, which is a digest in either suite. */
function settingsDigest(parameters: GenesisParameters): Digest {
  const { maxPrefixBits, committee, shards, maxSegments, walletNetwork = 0 } = parameters;
  const settings = concatBytes(
    utf8ToBytes(`rsmt/${versionOf(parameters)}/settings\0`),
    words(maxPrefixBits, shards.length),
    committeeDigest(committee),
    ...shards.map(({ key }) => key),
    maxSegments === undefined ? words() : words(maxSegments, walletNetwork),
  );
  return sha256(settings).map((byte, i) => (i % 4 === 3 ? byte & 0x3f : byte));
}

/** Checks the parameters and computes g. The roots that g binds are the empty ones, whatever anyone claims. */
export function createGenesis(parameters: GenesisParameters): Genesis {
  const { alpha, suiteName, profileId, maxPrefixBits, shards, committee } = parameters;
  const { maxSegments, walletNetwork } = parameters;
  const version = versionOf(parameters);
  const refuse = (detail: string): never => {
    throw new Rejection("genesis", detail);
  };
  if (!isHeaderWord(alpha)) refuse("alpha is a whole number below 2^30");
  if (!Object.hasOwn(SUITE_IDS, suiteName)) refuse("the suite is poseidon2 or sha256");
  if (!isHeaderWord(profileId) || (profileId === 0) !== (suiteName === "sha256")) {
    refuse("a network has a proof profile under poseidon2, and none under sha256");
  }
  // Harmless in `!isHeaderWord(maxPrefixBits)`: every shard's prefix is longer than a negative number.
  if (!isHeaderWord(maxPrefixBits) || maxPrefixBits > MAX_PREFIX_BITS) {
    refuse(`the longest prefix has 0 to ${MAX_PREFIX_BITS} bits`);
  }
  if (maxSegments !== undefined && (!isHeaderWord(maxSegments) || maxSegments < 1)) {
    refuse("the most segments of an update are a whole number from 1, below 2^30");
  }
  if (walletNetwork !== undefined) {
    if (version === 1 || suiteName !== "sha256")
      refuse("a network for wallets is of version 2, under sha256");
    if (!Number.isInteger(walletNetwork) || walletNetwork < 1 || walletNetwork > 0xffff) {
      refuse("the wallets' network identifier is a whole number from 1 to 65535");
    }
  }
  checkScheme(shards.map(({ prefix }) => prefix));
  for (const { prefix, key } of shards) {
    if (prefix.length > maxPrefixBits) refuse(`shard ${prefix} has more than ${maxPrefixBits} bits`);
    if (!isPublicKey(key)) refuse(`the key of shard ${nameOf(prefix)} is not a compressed secp256k1 key`);
  }
  checkCommittee(committee);

  const suite = SUITES[suiteName];
  const empty: ShardRoot[] = shards.map(({ prefix }) => ({ prefix, root: null }));
  const [c, R, settings] = [
    schemeCommitment(suite, empty),
    globalRoot(suite, empty),
    settingsDigest(parameters),
  ];
  const digest = commit(suite, [TAGS.genesis, alpha, SUITE_IDS[suiteName], profileId], c, R, settings);
  return { ...parameters, version, suite, settings, schemeCommitment: c, globalRoot: R, digest };
}
