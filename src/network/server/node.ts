/**
 * One process of a network: the embedded core, some shards, or all of it. It routes each key to its shard.
 *
 * @module
 */

import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Mutex } from "../../../fri/support/mutex.js";
import { isKey } from "../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { KeyProof } from "../../../spec/9-network/key-proof.js";
import { covers, nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { takeBindings, takeBytes } from "../../base/arguments.js";
import { within } from "../../base/deadline.js";
import { InputError } from "../../base/input-error.js";
import { type Database, databaseAt } from "../../database/database.js";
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
import type { ProvingOptions } from "./prover.js";
import { CoreView } from "./shard/core-view.js";
import { ShardHost } from "./shard/host.js";
import { type KeeperCrew, keeperJobs } from "./shard/keeper.js";
import { type RoundReport, recordRound } from "./shard/one-round.js";
import type { Shard } from "./shard/shard.js";
import { type ProverCrew, proverJobs } from "./shard/updates.js";
import { Crew } from "./threads/crew.js";
import { Waiters } from "./waiters.js";
import { formSpends } from "./wallets/leaves.js";

/** How long a shard that cannot serve without the core waits for it, before it listens all the same. */
const FIRST_ANSWER_MS = 2000;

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
  readonly #keeper: KeeperCrew;
  readonly #prover: ProverCrew = new Crew("prover", proverJobs());
  readonly #hosts: ShardHost[] = [];
  readonly #waiters = new Waiters((key) => this.#isRecorded(key));
  readonly #closing = new AbortController();
  /** Splits, epoch changes and whole rounds take turns. */
  readonly #turns = new Mutex();
  #database: Database | undefined;
  #watching: Promise<void> | undefined;
  #closed: Promise<void> | undefined;
  #trouble: string | undefined;
  #isRecording = false;

  /** @internal Use `openNode`. */
  constructor(folder: string, options: NodeOptions) {
    this.genesis = readGenesis(folder);
    this.#options = options;
    this.#keeper = new Crew("keeper", keeperJobs(options.openStore));
    setMaxListeners(0, this.#closing.signal);
    if ((options.role === "shard") !== (options.core !== undefined)) {
      throw new InputError("the role shard needs a core to reach, and the other roles have their own");
    }
    if (options.database !== undefined && (options.role === "core" || options.logDir !== undefined)) {
      throw new InputError(
        "a database holds the logs of shards, so it goes with neither the role core nor a log folder",
      );
    }
    const link = options.core ?? new EmbeddedCore(folder, this.genesis, proofVerifier(this.genesis));
    this.core = options.core === undefined ? (link as EmbeddedCore) : undefined;
    this.#view = new CoreView(this.genesis, link, () => void this.#follow(), { isOwn: link === this.core });
  }

  /** @internal */
  async open(folder: string): Promise<void> {
    const { role, shards, database, logDir, openStore, backend, threads, log = () => {} } = this.#options;
    const present = shardFolders(folder);
    const prefixes = role === "core" ? [] : [...new Set(shards ?? present)].sort();
    const absent = prefixes.find((prefix) => !present.includes(prefix));
    if (absent !== undefined) throw new InputError(`there is no folder ${shardFolder(folder, absent)}`);
    if (role === "shard" && prefixes.length === 0) throw new InputError(`${folder} holds no shard`);
    const batching = batchingOf(this.#options, this.genesis);
    if (database !== undefined) this.#database = await databaseAt(database);
    const context = {
      ...{ batching, logDir, openStore, backend, threads, log },
      genesis: this.genesis,
      core: this.#view,
      keeper: this.#keeper,
      prover: this.#prover,
      database: this.#database,
      form: this.genesis.walletNetwork === undefined ? undefined : formSpends,
      onChange: () => this.#waiters.check(),
    };
    for (const prefix of prefixes)
      this.#hosts.push(await ShardHost.open(shardFolder(folder, prefix), prefix, context));
    if (this.core !== undefined) {
      const { round } = (await this.core.latest()).state;
      // The core would sign those rounds again, with other contents.
      if (round < this.certified.state.round) {
        throw new InputError(
          `the archive ends at round ${round}, but a shard holds round ${this.certified.state.round}`,
        );
      }
      await this.#view.refresh();
    } else if (this.#shards().some(({ round }) => round === undefined)) {
      await within(FIRST_ANSWER_MS, undefined, (signal) => this.#view.refresh(signal)).catch(() => {});
    }
    for (const host of this.#hosts) await host.load();
  }

  /** @internal The latest state that this process has verified. */
  get certified(): CertifiedState {
    return this.#view.latest;
  }

  /** Begins to batch, prove and certify requests as they come, and to follow the core. */
  start(): void {
    if (this.#closing.signal.aborted) return;
    const { isSingleThreaded, log = () => {} } = this.#options;
    for (const part of isSingleThreaded ? [] : [this.#keeper, this.#prover, this.core]) part?.useThreads(log);
    for (const host of this.#hosts) host.start();
    this.#watching ??= this.#watch();
  }

  /** @internal After `start`: has the threads load now, side by side, and not one after another in the first round. */
  warmUp(): void {
    this.core?.warmUp();
    for (const crew of this.#hosts.length > 0 ? [this.#keeper, this.#prover] : []) crew.warmUp();
  }

  /** Resolves once the request is safe on the disk. A second value for a key is a `Rejection`. */
  async submit(request: Request): Promise<Admission> {
    const binding = { key: takeBytes(request?.key, "a key"), value: takeBytes(request.value, "a value") };
    this.#check(binding);
    if (this.#options.authenticate !== undefined) {
      // The hook gets copies too, which it may do with as it likes.
      await this.authenticate({ ...request, key: binding.key.slice(), value: binding.value.slice() });
    }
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
    const host = this.#hosts.find(({ shards }) => shards.length > 0);
    if (!this.#closing.signal.aborted) await host?.proposer.tick(host.shards[0], signal);
  }

  /** @internal Queues a request that the caller has checked, and whose bytes it leaves alone. */
  async admit(binding: Binding): Promise<Admission> {
    const { host } = this.#route(binding.key);
    if (this.#isRecording) throw new Unavailable("the node is recording a batch of its own");
    return host.intake.admit(binding);
  }

  /** @internal The key's inclusion or non-inclusion, in the latest certified round that its shard knows of. */
  proof(key: Uint8Array): KeyProof {
    return this.shardOf(key).proof(key);
  }

  /** That proof, as the file that a client verifies. */
  certify(key: Uint8Array): Uint8Array {
    return KEY_PROOF.encode(this.proof(takeBytes(key, "a key")));
  }

  /** Resolves once the key is under a certified root. */
  async recorded(key: Uint8Array, signal?: AbortSignal): Promise<void> {
    await this.#waiters.wait(takeBytes(key, "a key"), signal);
  }

  /** Records a batch as one round of all its shards, with no queue. For a node that has not been started. */
  async record(batch: readonly Binding[], options?: ProvingOptions): Promise<RoundReport> {
    const bindings = takeBindings(batch);
    return this.#inTurn(async () => {
      if (this.#watching !== undefined) throw new InputError("a started node takes requests through submit");
      if (this.#database !== undefined) throw new InputError("a replica takes requests through submit");
      for (const binding of bindings) this.#check(binding);
      this.#isRecording = true;
      try {
        return await recordRound(this.#hosts, bindings, (key) => this.shardOf(key), options);
      } finally {
        this.#isRecording = false;
      }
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
      host.shards.map((shard) => {
        const status = host.statusOf(shard);
        // That the core cannot be reached says more than that it has not been heard.
        const isMute = status.trouble === null || status.trouble === shard.uncertified;
        return isMute ? { ...status, trouble: this.#trouble ?? status.trouble } : status;
      }),
    );
  }

  /** Stops at once. Acknowledged requests are on the disk, and the next start goes on with them. */
  close(): Promise<void> {
    this.#closed ??= (async () => {
      this.#closing.abort();
      this.#waiters.check();
      await Promise.all([this.#turns.idle(), this.#watching]);
      await Promise.all(this.#hosts.map((host) => host.close()));
      await Promise.all([
        this.core?.close(),
        this.#keeper.close(),
        this.#prover.close(),
        this.#database?.close(),
      ]);
      await this.#prover.local.close();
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
    return this.#route(key).shard;
  }

  #route(key: Uint8Array): { host: ShardHost; shard: Shard } {
    if (this.#closing.signal.aborted) throw new Unavailable("the node is stopping");
    if (!isKey(this.genesis.suite, key)) throw new InputError("a key is 32 bytes");
    for (const host of this.#hosts) {
      for (const shard of host.shards) if (covers(shard.prefix, key)) return { host, shard };
    }
    throw new Misdirected("the key belongs to a shard that is not served here");
  }

  #isRecorded(key: Uint8Array): boolean {
    const shard = this.shardOf(key);
    return shard.round !== undefined && !shard.queue.has(key) && shard.holds(key);
  }

  /** Afterwards, every shard here answers for the round that the step made. */
  #inTurn<T>(step: () => Promise<T>): Promise<T> {
    return this.#turns.run(async () => {
      if (this.#closing.signal.aborted) throw new Unavailable("the node is stopping");
      const result = await step();
      await this.#follow();
      return result;
    });
  }

  /** A host that fails must not keep the others, or the shard that asked, from the news. It reports its own trouble. */
  async #follow(): Promise<void> {
    if (this.#closing.signal.aborted) return;
    await Promise.allSettled(this.#hosts.map(({ set }) => set.sync()));
    this.#waiters.check();
  }

  /** Idle shards learn of new rounds this way, which keeps their non-inclusion proofs fresh. */
  async #askCore(): Promise<void> {
    const { signal } = this.#closing;
    try {
      await this.#view.refresh(signal);
      this.#trouble = undefined;
    } catch (error) {
      if (signal.aborted) return;
      if (messageOf(error) !== this.#trouble) this.#options.log?.(messageOf(error));
      this.#trouble = messageOf(error);
    }
  }

  /** A core that is slow to answer holds up no chore, nor a slow chore the core. */
  async #watch(): Promise<void> {
    const { signal } = this.#closing;
    const repeat = async (step: () => Promise<void>): Promise<void> => {
      while (!signal.aborted) {
        await step();
        this.#waiters.check();
        await sleep(this.#options.followMs ?? 500, undefined, { signal }).catch(() => {});
      }
    };
    const tendAll = async (): Promise<void> =>
      void (await Promise.all(this.#hosts.map((host) => host.tend())));
    await Promise.all([repeat(() => this.#askCore()), repeat(tendAll)]);
  }
}
