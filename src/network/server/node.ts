/**
 * One process of a network: the embedded core, some shards, or all of it. It routes each key to its shard.
 *
 * @module
 */

import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Mutex } from "../../../fri/support/mutex.js";
import { isKey } from "../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import { covers, nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { proofVerifier } from "../../verifiers/consistency.js";
import { Misdirected, messageOf, Unavailable } from "../protocol/errors.js";
import { MAX_VALUE_BYTES } from "../protocol/parts.js";
import { KEY_PROOF } from "../protocol/proofs.js";
import type { Admission, Request } from "../protocol/request.js";
import type { CertifiedState } from "../protocol/state.js";
import type { ShardStatus } from "../protocol/status.js";
import { EmbeddedCore } from "./core/embedded.js";
import { readGenesis, shardFolder, shardFolders } from "./folder.js";
import { batchingOf, type NodeOptions } from "./options.js";
import { openProver, type Prover, type ProvingOptions } from "./prover.js";
import { CoreView } from "./shard/core-view.js";
import { ShardHost } from "./shard/host.js";
import { type RoundReport, recordRound } from "./shard/one-round.js";
import type { Shard } from "./shard/shard.js";
import { formSpends } from "./wallets/leaves.js";

/**
 * Opens a network's folder, or one role's part of it, and keeps other processes out until it is closed.
 *
 * @example
 * ```ts
 * const node = await openNode("net");
 * node.start();
 * await node.submit({ key, value });
 * await node.recorded(key);
 * console.log(verifyKeyProof(node.certify(key), node.genesis, key).relation);
 * await node.close();
 * ```
 */
export async function openNode(folder: string, options: NodeOptions = {}): Promise<NetworkNode> {
  const node = new NetworkNode(folder, options);
  try {
    await node.open(folder);
  } catch (error) {
    await node.close();
    throw error;
  }
  return node;
}

export class NetworkNode {
  readonly genesis: Genesis;
  /** @internal Unless the role is `shard`. */
  readonly core: EmbeddedCore | undefined;
  readonly #options: NodeOptions;
  readonly #view: CoreView;
  readonly #prover: Prover;
  readonly #hosts: ShardHost[] = [];
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #closing = new AbortController();
  /** Splits, epoch changes and whole rounds take turns. */
  readonly #turns = new Mutex();
  #watching: Promise<void> | undefined;
  #closed: Promise<void> | undefined;
  #trouble: string | undefined;
  #isRecording = false;

  /** @internal Use `openNode`. */
  constructor(folder: string, options: NodeOptions) {
    this.genesis = readGenesis(folder);
    this.#options = options;
    this.#prover = openProver(this.genesis, options);
    if ((options.role === "shard") !== (options.core !== undefined)) {
      throw new InputError("the role shard needs a core to reach, and the other roles have their own");
    }
    const link = options.core ?? new EmbeddedCore(folder, this.genesis, proofVerifier(this.genesis));
    this.core = options.core === undefined ? (link as EmbeddedCore) : undefined;
    this.#view = new CoreView(this.genesis, link, () => this.#follow());
  }

  /** @internal */
  async open(folder: string): Promise<void> {
    const { role, shards, openStore, log = () => {} } = this.#options;
    const present = shardFolders(folder);
    const prefixes = role === "core" ? [] : [...new Set(shards ?? present)].sort();
    const absent = prefixes.find((prefix) => !present.includes(prefix));
    if (absent !== undefined) throw new InputError(`there is no folder ${shardFolder(folder, absent)}`);
    if (role === "shard" && prefixes.length === 0) throw new InputError(`${folder} holds no shard`);
    const batching = batchingOf(this.#options);
    const context = {
      genesis: this.genesis,
      core: this.#view,
      prover: this.#prover,
      batching,
      log,
      openStore,
      form: this.genesis.walletNetwork === undefined ? undefined : formSpends,
    };
    for (const prefix of prefixes)
      this.#hosts.push(new ShardHost(shardFolder(folder, prefix), prefix, context));
    if (this.core !== undefined) {
      const { round } = (await this.core.latest()).state;
      // The core would sign those rounds again, with other contents.
      if (round < this.certified.state.round) {
        throw new InputError(
          `the archive ends at round ${round}, but a shard holds round ${this.certified.state.round}`,
        );
      }
      await this.#view.refresh();
    }
    for (const host of this.#hosts) host.follow();
  }

  /** @internal The latest state that this process has verified. */
  get certified(): CertifiedState {
    return this.#view.latest;
  }

  /** Begins to batch, prove and certify requests as they come, and to follow the core. */
  start(): void {
    for (const host of this.#hosts) host.start();
    this.#watching ??= this.#watch();
  }

  /** Resolves once the request is safe on the disk. A second value for a key is a `Rejection`. */
  async submit(request: Request): Promise<Admission> {
    this.#check(request);
    const binding = { key: new Uint8Array(request.key), value: new Uint8Array(request.value) };
    if (this.#options.authenticate !== undefined) await this.authenticate({ ...request, ...binding });
    return this.admit(binding);
  }

  /** @internal Throws unless the operator's hook, if there is one, admits the request. */
  async authenticate(request: Request): Promise<void> {
    const { authenticate } = this.#options;
    if (authenticate !== undefined && (await authenticate(request)) !== true) {
      throw new Rejection("unauthenticated", "the request is not authorised for this key");
    }
  }

  /** @internal Has a wallet network make a round, so that its time moves on. */
  async tick(signal?: AbortSignal): Promise<void> {
    if (!this.#closing.signal.aborted) await this.#shards()[0]?.tick(signal);
  }

  /** @internal Queues a request that the caller has checked, and whose bytes it leaves alone. */
  async admit(binding: Binding): Promise<Admission> {
    const { fault, queue } = this.shardOf(binding.key);
    if (fault !== undefined) throw new Unavailable(fault);
    if (this.#isRecording) throw new Unavailable("the node is recording a batch of its own");
    return queue.admit(binding);
  }

  /** @internal The key's inclusion or non-inclusion, in the latest certified round that its shard knows of. */
  proof(key: Uint8Array): KeyProof {
    return this.shardOf(key).proof(key);
  }

  /** That proof, as the file that a client verifies. */
  certify(key: Uint8Array): Uint8Array {
    return KEY_PROOF.encode(this.proof(key));
  }

  /** Resolves once the key is under a certified root. */
  async recorded(key: Uint8Array, signal?: AbortSignal): Promise<void> {
    while (this.shardOf(key).tree.get(key) === undefined) await once(this.#events, "change", { signal });
  }

  /** Records a batch as one round of all its shards, with no queue. For a node that has not been started. */
  record(batch: readonly Binding[], options?: ProvingOptions): Promise<RoundReport> {
    return this.#inTurn(() => {
      if (this.#watching !== undefined) throw new InputError("a started node takes requests through submit");
      for (const binding of batch) this.#check(binding);
      this.#isRecording = true;
      return recordRound(this.#shards(), batch, (key) => this.shardOf(key), options).finally(() => {
        this.#isRecording = false;
      });
    });
  }

  /** Splits a shard of this process, as a certified round. */
  split(prefix: Prefix): Promise<CertifiedState> {
    return this.#inTurn(async () => {
      for (const host of this.#hosts) {
        const shard = host.shards.find((candidate) => candidate.prefix === prefix);
        if (shard === undefined) continue;
        await host.split(shard, this.#closing.signal);
        return this.certified;
      }
      const served = this.#shards().map((shard) => nameOf(shard.prefix));
      throw new InputError(`there is no shard ${nameOf(prefix)} here, only: ${served.join(", ") || "none"}`);
    });
  }

  /** Hands the embedded core over to fresh keys, as a certified round. That strands wallets' tokens, so there it takes `force`. */
  changeEpoch(validators?: number, { force = false } = {}): Promise<CertifiedState> {
    return this.#inTurn(async () => {
      if (this.core === undefined) throw new InputError("only the embedded core can change its own epoch");
      await this.core.changeEpoch(validators, force);
      await this.#view.refresh();
      return this.certified;
    });
  }

  /** @internal */
  shardStatus(): ShardStatus[] {
    return this.#hosts.flatMap((host) =>
      host.shards.map((shard) => ({
        prefix: shard.prefix,
        round: shard.round,
        keys: shard.tree.size,
        queued: shard.queue.size,
        trouble: host.troubleOf(shard) ?? this.#trouble ?? null,
      })),
    );
  }

  /** Stops at once. Acknowledged requests are on the disk, and the next start goes on with them. */
  close(): Promise<void> {
    this.#closed ??= (async () => {
      this.#closing.abort();
      this.#events.emit("change");
      await Promise.all([this.#turns.idle(), this.#watching]);
      await Promise.all(this.#hosts.map((host) => host.close()));
      this.core?.close();
      await this.#prover.close();
    })();
    return this.#closed;
  }

  #check({ key, value }: Binding): void {
    const { suite, walletNetwork } = this.genesis;
    // Anyone could otherwise take up the id of a state, and so destroy its token.
    if (walletNetwork !== undefined)
      throw new InputError("a wallet network records only spends that their owners signed");
    if (!isKey(suite, key)) throw new InputError("a key is 32 bytes");
    if (!suite.isValue(value) || value.length > MAX_VALUE_BYTES) {
      throw new InputError(
        `a value is ${suite.name === "sha256" ? `at most ${MAX_VALUE_BYTES}` : 32} bytes here`,
      );
    }
  }

  #shards(): Shard[] {
    return this.#hosts.flatMap((host) => host.shards);
  }

  /** @internal */
  shardOf(key: Uint8Array): Shard {
    if (this.#closing.signal.aborted) throw new Unavailable("the node is stopping");
    if (!isKey(this.genesis.suite, key)) throw new InputError("a key is 32 bytes");
    for (const host of this.#hosts) {
      for (const shard of host.shards) if (covers(shard.prefix, key)) return shard;
    }
    throw new Misdirected("the key belongs to a shard that is not served here");
  }

  #inTurn<T>(step: () => Promise<T>): Promise<T> {
    return this.#turns.run(() => {
      if (this.#closing.signal.aborted) throw new Unavailable("the node is stopping");
      return step();
    });
  }

  /** A host that fails to write must not keep the others, or the shard that asked, from the news. */
  #follow(): void {
    if (this.#closing.signal.aborted) return;
    for (const host of this.#hosts) {
      try {
        host.follow();
      } catch (error) {
        this.#report(error);
      }
    }
    this.#events.emit("change");
  }

  /** Idle shards learn of new rounds this way, which keeps their non-inclusion proofs fresh. */
  async #watch(): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      try {
        await this.#view.refresh(signal);
        for (const host of signal.aborted ? [] : this.#hosts) host.follow();
        this.#events.emit("change");
        this.#trouble = undefined;
      } catch (error) {
        if (!signal.aborted) this.#report(error);
      }
      await sleep(this.#options.followMs ?? 500, undefined, { signal }).catch(() => {});
    }
  }

  #report(error: unknown): void {
    if (messageOf(error) !== this.#trouble) this.#options.log?.(messageOf(error));
    this.#trouble = messageOf(error);
  }
}
