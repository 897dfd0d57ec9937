/**
 * How a round of our core becomes Unicity's certificates. They are a function of the genesis and the core's
 * state, so validators that agree on a round sign the same digest, and have only one to sign.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import type { Root } from "../1-hashing/suite.js";
import type { Committee } from "../9-network/committee.js";
import type { Genesis } from "../9-network/genesis.js";
import { shardAt } from "../9-network/round.js";
import type { Prefix } from "../9-network/scheme.js";
import type { ShardRoot } from "../9-network/shard-tree.js";
import type { SealedStatement, TrustBase } from "../9-network/trust-base.js";
import { equalBytes } from "../primitives/bits.js";
import { hashCbor } from "./cbor.js";
import {
  AGGREGATION_PARTITION,
  partitionsRoot,
  recordLeaf,
  type WalletCertificate,
  type WalletTrustBase,
} from "./certificate.js";

/** Our core seals no other. */
const PARTITION = { id: AGGREGATION_PARTITION, steps: [] };

/** The time before round 1. Unicity's Go code refuses a seal that is older. */
const EARLIEST_TIME = 1_681_971_084;

/** What the core of a wallet network remembers of its last round. Times are Unix seconds. */
export interface RoundTiming {
  readonly time: number;
  readonly previousTime: number;
  /** The shards that advanced, with the roots that they left. */
  readonly left: readonly ShardRoot[];
}

export interface TimedState {
  readonly shards: readonly ShardRoot[];
  /** Only on a wallet network, from round 1. */
  readonly timing?: RoundTiming;
}

export function timeOf({ timing }: TimedState): number {
  return timing?.time ?? EARLIEST_TIME;
}

/** Time never runs backwards: a leaf would then be younger than its certificate, and wallets would refuse it. */
export function nextTiming(before: TimedState, blockTime: number, left: readonly ShardRoot[]): RoundTiming {
  return { time: Math.max(timeOf(before), blockTime), previousTime: timeOf(before), left };
}

/** The certificate of one shard, before anyone has signed it. All shards' certificates have the same seal. */
export function unsignedCertificate(
  genesis: Genesis,
  state: TimedState,
  statement: Pick<SealedStatement, "round" | "epoch" | "stateHash">,
  prefix: Prefix = state.shards[0].prefix,
): WalletCertificate {
  // Unicity counts epochs from 1.
  const [round, epoch, time] = [statement.round, statement.epoch + 1, timeOf(state)].map(BigInt);
  const left = new Map(state.timing?.left.map((shard) => [shard.prefix, shard.root]));
  const bytesOf = (root: Root): Uint8Array => root ?? new Uint8Array(32);
  const leafOf = (shard: ShardRoot): Parameters<typeof recordLeaf>[0] => {
    const [root, oldRoot] = [bytesOf(shard.root), left.get(shard.prefix)];
    const hasAdvanced = oldRoot !== undefined;
    return {
      record: {
        round,
        epoch,
        previousRoot: hasAdvanced ? bytesOf(oldRoot) : root,
        root,
        summary: new Uint8Array(),
        // A shard dates its new leaves by a round that it has seen, so by the one before this at the latest.
        time: hasAdvanced ? BigInt(state.timing?.previousTime ?? time) : time,
        blockHash: hasAdvanced ? root : null,
        fees: 0n,
        executedHash: null,
      },
      // Wallets take any two hashes here. These tie the certificate to our own seal, and to this network.
      technicalHash: statement.stateHash,
      configurationHash: genesis.digest,
    };
  };

  const siblings: Uint8Array[] = [];
  const subtree = (top: Prefix, below: readonly ShardRoot[]): Uint8Array => {
    if (below.length === 0) throw new RangeError("the scheme is not complete");
    if (below[0].prefix === top) return recordLeaf(leafOf(below[0]));
    const children = ["0", "1"].map((bit) =>
      subtree(
        top + bit,
        below.filter((shard) => shard.prefix[top.length] === bit),
      ),
    );
    if (prefix.startsWith(top)) siblings.push(children[prefix[top.length] === "0" ? 1 : 0]);
    return hashCbor(...children);
  };
  const hash = partitionsRoot(PARTITION, subtree("", state.shards));
  const networkId = genesis.walletNetwork ?? 0;
  return {
    ...leafOf(shardAt(state.shards, prefix)),
    shard: { prefix, siblings },
    partition: PARTITION,
    seal: { networkId, round, epoch, time, previousHash: null, hash, signatures: new Map() },
  };
}

/** A validator's name among wallets comes from its key, so that it lasts through epochs. */
export function nodeIdOf(key: Uint8Array): string {
  return bytesToHex(sha256(key).subarray(0, 16));
}

/** Whether `next` has a quorum that is too few for wallets who trust `held`. */
export function wouldStrand(held: Committee, next: Committee): boolean {
  const isKnown = (key: Uint8Array): boolean => held.validators.some((other) => equalBytes(other.key, key));
  return next.threshold - next.validators.filter(({ key }) => !isKnown(key)).length < held.threshold;
}

/** The committee that wallets trust: that of the genesis, or else the last one that stranded their tokens. */
export function walletEpoch(
  genesis: Genesis,
  epochs: TrustBase,
): { epoch: number; firstRound: number; committee: Committee } {
  return epochs.reduce(
    (held, { committee, handover }, i) =>
      wouldStrand(held.committee, committee)
        ? { epoch: i + 1, firstRound: handover.round + 1, committee }
        : held,
    { epoch: 0, firstRound: 1, committee: genesis.committee },
  );
}

export function walletTrustBaseOf(genesis: Genesis, epochs: TrustBase = []): WalletTrustBase {
  const { threshold, validators } = walletEpoch(genesis, epochs).committee;
  const keys = new Map(validators.map(({ key }) => [nodeIdOf(key), key]));
  return { networkId: genesis.walletNetwork ?? 0, threshold, keys };
}
