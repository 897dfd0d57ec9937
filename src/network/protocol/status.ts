/**
 * A network at a glance, as plain JSON: what `rsmt net status` and the status route report. Nothing in it is proved.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import { isFoldable } from "../../../recursion/history/protocol.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { historyRoot } from "../../../spec/9-network/history.js";
import type { Prefix } from "../../../spec/9-network/scheme.js";
import { profileOf } from "./genesis.js";
import type { CertifiedState } from "./state.js";

export interface ShardStatus {
  readonly prefix: Prefix;
  /** The round that its proofs speak of. */
  readonly round: number;
  readonly keys: number;
  /** Requests that are acknowledged and not yet certified. */
  readonly queued: number;
  readonly trouble: string | null;
  /** Only for a replica: whether it is the one that proposes. */
  readonly proposes?: boolean;
}

export interface NetworkStatus {
  /** g */
  readonly genesis: string;
  readonly alpha: number;
  readonly suite: string;
  readonly profile: string | null;
  readonly foldable: boolean;
  readonly round: number;
  /** The epoch of the next round, and its committee. */
  readonly epoch: number;
  readonly validators: number;
  readonly threshold: number;
  readonly schemeCommitment: string;
  readonly globalRoot: string;
  readonly historyRoot: string;
  readonly scheme: readonly Prefix[];
  /** The root of each shard of the scheme. */
  readonly roots: readonly (string | null)[];
}

export interface ServiceStatus extends NetworkStatus {
  /** `embedded` signs with local keys in this one process, and tolerates no fault. */
  readonly core: "embedded" | "validator" | "remote";
  /** The shards that this process serves. */
  readonly serving: readonly ShardStatus[];
}

export function networkStatus(genesis: Genesis, { state, seal }: CertifiedState): NetworkStatus {
  const { schemeCommitment, globalRoot } = seal ?? genesis;
  return {
    genesis: bytesToHex(genesis.digest),
    alpha: genesis.alpha,
    suite: genesis.suiteName,
    profile: profileOf(genesis),
    foldable: isFoldable(genesis),
    round: state.round,
    epoch: state.epoch,
    validators: state.committee.validators.length,
    threshold: state.committee.threshold,
    schemeCommitment: bytesToHex(schemeCommitment),
    globalRoot: bytesToHex(globalRoot),
    historyRoot: bytesToHex(historyRoot(genesis.suite, state)),
    scheme: state.shards.map(({ prefix }) => prefix),
    roots: state.shards.map(({ root }) => root && bytesToHex(root)),
  };
}
