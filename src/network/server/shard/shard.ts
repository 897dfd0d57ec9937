/**
 * One shard: a tree at its certified root, a queue, and at most one proposal that awaits its certificate.
 *
 * The batch of a proposal is written down before the core sees its root, and the shard proposes nothing else
 * on that root, even after a refusal or a restart. So whatever the core certifies, the shard can rebuild.
 *
 * @module
 */

import { equalRoots } from "../../../../spec/1-hashing/suite.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import type { KeyProof, UnicityCertificate } from "../../../../spec/9-network/key-proof.js";
import { shardAt } from "../../../../spec/9-network/round.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { publicKeyOf } from "../../../../spec/9-network/signatures.js";
import { rejectionOf } from "../../../../spec/support/checks.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { InputError } from "../../../base/input-error.js";
import type { StoredState } from "../../../dictionary/tree/state.js";
import type { Merge, WorkingTree } from "../../../dictionary/tree/tree.js";
import { checkSegmentCount } from "../../../verifiers/consistency.js";
import { type CertifiedState, certificateOf, genesisState } from "../../protocol/state.js";
import { MAX_PROOF_BYTES, signTransaction } from "../../protocol/transactions.js";
import type { Prover, ProvingOptions } from "../prover.js";
import type { CoreView } from "./core-view.js";
import type { Forming, NotedBinding } from "./forming.js";
import { type Batching, RequestQueue } from "./queue.js";
import * as records from "./records.js";

export interface ShardContext {
  readonly genesis: Genesis;
  readonly state: StoredState;
  readonly secretKey: Uint8Array;
  readonly core: CoreView;
  readonly prover: Prover;
  readonly batching: Batching;
  readonly form?: Forming;
}

/** A round that is merged and proved, but not written anywhere. To forget it is to roll it back. */
export interface Draft {
  readonly merge: Merge;
  readonly transaction: Uint8Array;
  readonly leaves?: readonly NotedBinding[];
}

/** A batch whose proof no transaction can carry. A smaller one would do. */
export class Oversized extends InputError {}

export class Shard {
  readonly prefix: Prefix;
  readonly queue: RequestQueue;
  /** Set when the core has certified a root that this store cannot produce. Only a better store cures it. */
  fault: string | undefined;
  readonly #context: ShardContext;
  #tree: WorkingTree;
  #certified: CertifiedState;
  #certificate: UnicityCertificate | undefined;
  /** After a restart it has no transaction until it is proved again. */
  #proposal: { merge: Merge; transaction?: Uint8Array } | undefined;

  constructor(context: ShardContext, prefix: Prefix) {
    const { genesis, state, core, batching } = context;
    this.#context = context;
    this.prefix = prefix;
    this.queue = new RequestQueue(state, prefix, batching);
    this.#tree = state.tree(prefix);
    this.#certified = records.readCertified(state, prefix) ?? genesisState(genesis);
    core.remember(this.#certified);
    const batch = records.readProposal(state, prefix);
    this.#proposal = batch && { merge: this.#tree.merge(batch) };
    this.queue.hold(this.proposed);
  }

  /** The certified tree. */
  get tree(): WorkingTree {
    return this.#tree;
  }

  /** The latest round that is known to hold its root. */
  get round(): number {
    return this.#certified.state.round;
  }

  /** The latest verified state that holds the tree's root. */
  get certified(): CertifiedState {
    return this.#certified;
  }

  /** The note of a key that is in the tree. */
  note(key: Uint8Array): Uint8Array | undefined {
    return this.#tree.get(key) && records.readNote(this.#context.state, key);
  }

  /** The round that some requests make, or nothing if all of them are dropped. */
  async draftOf(requests: readonly Binding[], options?: ProvingOptions): Promise<Draft | undefined> {
    const { form, core, state } = this.#context;
    const formed = form?.(requests, core.latest) ?? requests;
    const dropped = requests.filter((_, i) => formed[i] === null);
    if (dropped.length > 0) state.commit(dropped.map(({ key }) => records.queued(key, null)));
    this.queue.forget(dropped);
    const leaves = formed.filter((leaf) => leaf !== null);
    return leaves.length === 0 ? undefined : { ...(await this.draft(this.merge(leaves), options)), leaves };
  }

  /** The batch that awaits its certificate. */
  get proposed(): readonly Binding[] {
    return this.#proposal?.merge.round.batch ?? [];
  }

  /** Inclusion or non-inclusion, against the certified root and never a proposed one. */
  proof(key: Uint8Array): KeyProof {
    const { seal, trustBase } = this.#certified;
    this.#certificate ??= certificateOf(this.#context.genesis, this.#certified, this.prefix);
    return {
      key,
      path: this.#tree.certify(key),
      certificate: this.#certificate,
      trustBase: trustBase.slice(0, seal?.epoch ?? 0),
    };
  }

  /** Merges a batch on top of the proposal, if there is one, so that work need not wait for a certificate. */
  merge(batch: readonly Binding[]): Merge {
    return (this.#proposal?.merge.tree ?? this.#tree).merge(batch);
  }

  async draft(merge: Merge, options?: ProvingOptions): Promise<Draft> {
    const { genesis, secretKey, prover } = this.#context;
    const { oldRoot, newRoot, batch } = merge.round;
    if (newRoot === null || batch.length === 0) throw new RangeError("a round must record something");
    const opening = merge.tree.top();
    const proof = await prover.prove(merge.round, options);
    if (proof.length > MAX_PROOF_BYTES || rejectionOf(() => checkSegmentCount(genesis, proof)) !== null) {
      const keys = `${batch.length} keys in shard ${nameOf(this.prefix)}`;
      throw new Oversized(`the proof of ${keys} is too large for one round; cut the batch`);
    }
    const update = { kind: "update", prefix: this.prefix, oldRoot, newRoot, opening, proof } as const;
    return { merge, transaction: signTransaction(genesis, update, secretKey) };
  }

  /** Makes a draft the proposal, for good. */
  propose(draft: Draft): void {
    if (this.#proposal !== undefined || !equalRoots(draft.merge.round.oldRoot, this.#tree.root)) {
      throw new Error("a shard proposes one successor of its certified root at a time");
    }
    this.#context.state.commit(
      records.proposed(this.prefix, draft.merge.round.batch),
      (draft.leaves ?? []).flatMap(({ key, note }) => (note ? records.noted(key, note) : [])),
    );
    this.#proposal = draft;
    // A batch that did not come through the queue must still keep other values from its keys.
    this.queue.hold(this.proposed);
  }

  /**
   * Asks the core once to certify the proposal, and returns when there is none left. A `Rejection` is the
   * core's refusal; any other error leaves the outcome open.
   */
  async certify(signal?: AbortSignal): Promise<void> {
    const { core } = this.#context;
    this.follow(core.latest);
    const proposal = this.#proposal;
    if (proposal === undefined) return;
    proposal.transaction ??= (await this.draft(proposal.merge, { signal })).transaction;
    let refusal: Rejection | undefined;
    try {
      await core.submit(proposal.transaction, signal);
    } catch (error) {
      if (!(error instanceof Rejection)) throw error;
      // An earlier copy of the request may have been certified, and its answer lost.
      refusal = error;
      await core.refresh(signal);
    }
    this.follow(core.latest);
    if (this.#proposal === proposal) throw refusal ?? new Error("the core's answer lacks the proposed root");
  }

  /** Takes up a verified state: commits the proposal if its root is there, or else just the newer certificate. */
  follow(certified: CertifiedState): void {
    const { round, shards } = certified.state;
    // If the shard is gone from the scheme, its host replaces it.
    if (round <= this.round || !shards.some(({ prefix }) => prefix === this.prefix)) return;
    const { root } = shardAt(shards, this.prefix);
    const { state } = this.#context;
    const merge = this.#proposal?.merge;
    if (merge !== undefined && equalRoots(root, merge.round.newRoot)) {
      state.commit(
        [
          { merge, prefix: this.prefix },
          records.proposed(this.prefix, null),
          records.certified(this.prefix, certified),
        ],
        merge.round.batch.map(({ key }) => records.queued(key, null)),
      );
      this.#tree = state.tree(this.prefix);
      this.#proposal = undefined;
      this.queue.forget(merge.round.batch);
    } else if (!equalRoots(root, this.#tree.root)) {
      this.diverge(round);
      return;
    }
    this.#certified = certified;
    this.#certificate = undefined;
  }

  diverge(round: number): void {
    this.fault ??= `round ${round} certifies a root of shard ${nameOf(this.prefix)} that this store does not hold`;
  }

  /** Asks the core for an empty round. It refuses if another round came first, which serves as well. */
  async tick(signal?: AbortSignal): Promise<void> {
    const { genesis, secretKey, core } = this.#context;
    const tick = { kind: "tick", prefix: this.prefix, round: core.latest.state.round } as const;
    await core.submit(signTransaction(genesis, tick, secretKey), signal).catch(() => core.refresh(signal));
  }

  /** Asks the core to split the shard at its certified root. Both children keep its key. */
  requestSplit(signal?: AbortSignal): Promise<void> {
    const { genesis, secretKey, core } = this.#context;
    const key = publicKeyOf(secretKey);
    const split = {
      kind: "split",
      prefix: this.prefix,
      witness: this.#tree.top(),
      leftKey: key,
      rightKey: key,
    } as const;
    return core.submit(signTransaction(genesis, split, secretKey), signal);
  }
}
