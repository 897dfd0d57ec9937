/**
 * The steps by which a shard advances: form a batch, merge it, prove it, log it, and have it certified.
 *
 * A batch is in the log before the core sees its root, and the shard proposes nothing else on that root, even after
 * a refusal or a restart. So whatever the core certifies, the log can rebuild.
 *
 * @module
 */
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import { publicKeyOf } from "../../../../spec/9-network/signatures.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { InputError } from "../../../base/input-error.js";
import { encodeGenesis } from "../../protocol/genesis.js";
import { signTransaction } from "../../protocol/transactions.js";
import { encodeEntry } from "../ledger/entries.js";
import type { ProverOptions, ProvingOptions } from "../prover.js";
import type { CoreView } from "./core-view.js";
import type { Forming, NotedBinding } from "./forming.js";
import type { Intake } from "./intake.js";
import type { MergedRound } from "./keeper.js";
import type { LogStep, Shard } from "./shard.js";
import type { ShardSet } from "./shard-set.js";
import type { TranscriptBudget } from "./transcript-budget.js";
import type { ProverCrew } from "./updates.js";

export interface ProposerContext extends ProverOptions {
  readonly genesis: Genesis;
  readonly core: CoreView;
  readonly prover: ProverCrew;
  readonly form?: Forming;
}

/** A batch that is merged, is being proved, and is not written anywhere. To forget it is to roll it back. */
export type Draft = Required<LogStep>;

/** A batch whose proof is more than a round may have. A smaller one would do. */
export class Oversized extends InputError {}

export class Proposer {
  readonly set: ShardSet;
  readonly #context: ProposerContext;
  readonly #intake: Intake;
  readonly #secretKey: Uint8Array;
  readonly #genesisText: string;
  readonly #rechecked = new WeakSet<LogStep>();

  constructor(context: ProposerContext, set: ShardSet, intake: Intake, secretKey: Uint8Array) {
    this.set = set;
    this.#context = context;
    this.#intake = intake;
    this.#secretKey = secretKey;
    this.#genesisText = encodeGenesis(context.genesis);
  }

  /** The leaves that the oldest waiting requests make. There may be none. */
  async form(shard: Shard, count: number): Promise<NotedBinding[]> {
    const { form, core } = this.#context;
    const requests = shard.queue.take(count);
    if (form === undefined) return requests;
    const formed = form(requests, core.latest);
    const dropped = requests.filter((_, i) => formed[i] === null);
    if (dropped.length > 0) await this.#intake.drop(shard, dropped);
    return formed.filter((leaf) => leaf !== null);
  }

  /** Merges new keys on top of the logged batches and the drafts ahead, so that work need not wait for a certificate. */
  async draft(
    shard: Shard,
    leaves: readonly NotedBinding[],
    ahead: readonly Draft[],
    options: ProvingOptions = {},
    budget?: TranscriptBudget,
  ): Promise<Draft> {
    const chain = [...new Set<LogStep>([...shard.pending, ...ahead])];
    const root = chain.length === 0 ? shard.tree.root : chain[chain.length - 1].newRoot;
    if (root === undefined) throw new Error("another process has logged a batch");
    const step = encodeEntry({ kind: "batch", prefix: shard.prefix, root, leaves });
    const round = await this.set.merge(shard, [...chain, step]);
    const kept = budget?.keep(leaves.length, round.transcript.length) ?? leaves.length;
    if (kept < leaves.length) {
      shard.queue.putBack(leaves.slice(kept));
      return this.draft(shard, leaves.slice(0, kept), ahead, options, budget);
    }
    const transaction = this.#prove(shard, step, round, options);
    // It is awaited later, or never.
    transaction.catch(() => {});
    return { ...step, newRoot: round.newRoot, transaction };
  }

  /**
   * Asks the core once to certify the shard's oldest logged batch, and returns when that is committed. A `Rejection`
   * is the core's refusal; any other error leaves the outcome open.
   */
  async certify(shard: Shard, signal?: AbortSignal): Promise<void> {
    const { core, prover } = this.#context;
    const [step] = shard.pending;
    const isOpen = (): boolean => shard.pending[0] === step && this.set.shards.includes(shard);
    if (step === undefined) return;
    let [transaction, refusal]: [Uint8Array | undefined, unknown] = [undefined, undefined];
    try {
      transaction = await (step.transaction ?? this.#proveAgain(shard, step, signal));
      await core.submit(transaction, signal);
    } catch (error) {
      if (!isOpen()) return;
      if (!(error instanceof Rejection)) throw error;
      // An earlier copy of the request may have been certified, and its answer lost.
      refusal = error;
      await core.refresh(signal);
    }
    await this.set.sync();
    if (!isOpen()) return;
    if (refusal !== undefined && transaction !== undefined && !this.#rechecked.has(step)) {
      this.#rechecked.add(step);
      const checking = prover.run("recheck", { genesis: this.#genesisText, transaction }, { signal });
      await checking.catch((error) => Promise.reject(shard.blame(error)));
    }
    throw refusal ?? new Error(shard.fault ?? "the core's answer lacks the proposed root");
  }

  /** Has all the shard's logged batches certified. */
  async certifyAll(shard: Shard, signal?: AbortSignal): Promise<void> {
    await this.set.sync();
    while (shard.pending.length > 0 && this.set.shards.includes(shard)) await this.certify(shard, signal);
  }

  /** Asks the core to split the shard at its certified root. Both children keep its key. */
  requestSplit({ prefix, tree }: Shard, signal?: AbortSignal): Promise<void> {
    const { genesis, core } = this.#context;
    const key = publicKeyOf(this.#secretKey);
    const split = { kind: "split", prefix, witness: tree.top(), leftKey: key, rightKey: key } as const;
    return core.submit(signTransaction(genesis, split, this.#secretKey), signal);
  }

  /** Asks the core for an empty round. It refuses if another round came first, which serves as well. */
  async tick({ prefix }: Shard, signal?: AbortSignal): Promise<void> {
    const { genesis, core } = this.#context;
    const tick = { kind: "tick", prefix, round: core.latest.state.round } as const;
    await core
      .submit(signTransaction(genesis, tick, this.#secretKey), signal)
      .catch(() => core.refresh(signal));
    await this.set.sync();
  }

  /** For a batch that was logged before a restart, or by another replica. */
  async #proveAgain(shard: Shard, step: LogStep, signal?: AbortSignal): Promise<Uint8Array> {
    const round = await this.set.merge(shard, [step]);
    const transaction = await this.#prove(shard, step, round, { signal });
    Object.assign(step, { newRoot: round.newRoot, transaction: Promise.resolve(transaction) });
    return transaction;
  }

  async #prove(
    shard: Shard,
    { entry }: LogStep,
    round: MergedRound,
    options: ProvingOptions,
  ): Promise<Uint8Array> {
    const { prover, backend, threads } = this.#context;
    const { transcript, newRoot, opening } = round;
    const update = { prefix: shard.prefix, oldRoot: entry.root, newRoot, opening };
    const order = {
      genesis: this.#genesisText,
      backend,
      threads,
      update,
      transcript,
      secretKey: this.#secretKey,
    };
    const transaction = await prover
      .run("update", order, options)
      .catch((error) => Promise.reject(shard.blame(error)));
    if (transaction !== undefined) return transaction;
    const keys = `${entry.leaves.length} keys in shard ${nameOf(shard.prefix)}`;
    throw new Oversized(`the proof of ${keys} is too large for one round; cut the batch`);
  }
}
