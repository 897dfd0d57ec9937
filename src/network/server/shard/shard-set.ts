/**
 * The shards in one store, kept in step with their log and with the core. A folder starts with one shard, and its
 * splits stay in it, so they copy and hash nothing.
 *
 * The log says what the batches were, and the core says which root is certified. A batch is committed when the two
 * agree. That one rule commits a shard's own round, recovers from a crash, keeps a replica up to date, and fills an
 * empty store. The log is not trusted: a wrong one leads to no certified root, and then nothing is served.
 *
 * @module
 */
import { isDeepStrictEqual } from "node:util";
import { Mutex } from "../../../../fri/support/mutex.js";
import { pause } from "../../../../fri/support/pause.js";
import { equalRoots, type Root } from "../../../../spec/1-hashing/suite.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { childrenOf, seedRoots } from "../../../../spec/9-network/opening.js";
import { covers, nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { Damaged } from "../../../base/damaged.js";
import type { StoredState } from "../../../dictionary/tree/state.js";
import { messageOf, Unavailable } from "../../protocol/errors.js";
import type { CertifiedState } from "../../protocol/state.js";
import { decodeEntry, type EncodedEntry, encodeEntry } from "../ledger/entries.js";
import type { ShardLog } from "../ledger/ledger.js";
import type { CoreView } from "./core-view.js";
import type { CommitOrder, KeeperCrew, MergedRound } from "./keeper.js";
import { holdsRoot, readCertified, readProgress } from "./records.js";
import { type LogStep, type PendingStep, Shard } from "./shard.js";

/** A store that is far behind takes so many keys in one commit. Few large merges rewrite far fewer nodes. */
const CHUNK_KEYS = 250_000;

interface ShardSetOptions {
  readonly genesis: Genesis;
  /** Where the store is, and the shard that an empty one holds. */
  readonly folder: string;
  readonly named: Prefix;
  readonly state: StoredState;
  readonly log: ShardLog;
  readonly core: CoreView;
  readonly keeper: KeeperCrew;
  /** With no core to ask: commit all that a later entry builds on, and leave it to be confirmed. */
  readonly takesTheLogsWord?: boolean;
  /** Whether this process may append just now. */
  mayWrite(): boolean;
  /** After each commit, with the tickets of the requests that it has settled. */
  onCommit?(tickets: readonly number[]): void;
}

export class ShardSet {
  shards: readonly Shard[];
  /** How many entries of the log have been read. */
  position: number;
  /** Whether that was all of them, at the last look. */
  isCurrent = false;
  /** Why the last `sync` failed, if it did. */
  trouble: string | undefined;
  readonly #options: ShardSetOptions;
  readonly #turns = new Mutex();
  /** What each shard last tried in vain, so that it does not merge the same again. */
  readonly #tried = new WeakMap<Shard, string>();
  #snapshot: StoredState;
  #nextSync: Promise<void> | undefined;
  #pendingKeys = 0;
  #isClosed = false;

  constructor(options: ShardSetOptions) {
    const { genesis, named, state, core, folder } = options;
    this.#options = options;
    this.#snapshot = state.snapshot();
    const progress = readProgress(this.#snapshot) ?? [{ prefix: named, root: null, next: 0 }];
    this.position = Math.min(...progress.map(({ next }) => next));
    this.shards = progress.map(({ prefix, root, next }) => {
      const shard = new Shard(genesis, prefix, this.#snapshot, next);
      if (!equalRoots(shard.tree.root, root)) {
        throw new Damaged(`the store in ${folder} does not have the root that its log led to`);
      }
      const stored = readCertified(this.#snapshot, prefix);
      this.#confirm(shard, stored && core.recall(stored));
      return shard;
    });
  }

  /** Reads what is new in the log, and commits what the core is known to have certified. */
  sync(): Promise<void> {
    this.#nextSync ??= this.#turns.run(async () => {
      this.#nextSync = undefined;
      if (this.#isClosed) return;
      try {
        await this.#sync();
        this.trouble = undefined;
      } catch (error) {
        this.trouble = messageOf(error);
        throw error;
      }
    });
    return this.#nextSync;
  }

  /** Makes a batch the successor of the shard's root, for good. Only then may the core be shown its root. */
  propose(shard: Shard, step: LogStep): Promise<void> {
    return this.#turns.run(async () => {
      const isNext = shard.pending.length === 0 && equalRoots(step.entry.root, shard.tree.root);
      if (!isNext || !this.shards.includes(shard))
        throw new Error("the shard has moved on since the batch formed");
      await this.#append(step);
      this.#hold(shard, Object.assign(step, { position: this.position++ }));
    });
  }

  /** Notes that a shard now has a folder of its own. */
  async disown({ prefix }: Shard): Promise<void> {
    await this.#turns.run(() => this.#append(encodeEntry({ kind: "moved", prefix, root: null, leaves: [] })));
    await this.sync();
  }

  /** The round of the last of some batches, which lie on top of the tree one after another. */
  merge(shard: Shard, steps: readonly LogStep[]): Promise<MergedRound> {
    const chain = steps.map(({ entry, bytes }) => ({ root: entry.root, bytes }));
    return this.#options.keeper
      .run("merge", { ...this.#inStore(shard), chain })
      .catch((error) => Promise.reject(shard.blame(error)));
  }

  /** Leaves the store and the log open. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turns.idle();
    const { keeper, folder } = this.#options;
    if (keeper.hasThreads) await keeper.run("close", folder);
    await keeper.local.close(folder);
    await this.#snapshot.close();
  }

  async #sync(): Promise<void> {
    const { core } = this.#options;
    // The state first, and then the log: a batch is logged before it is certified, so the log must explain the state.
    const target = core.heardAt === undefined ? undefined : core.latest;
    do {
      try {
        this.isCurrent = await this.#read(target);
      } catch (error) {
        // What has been read can still be committed, and an idle shard's proofs stay fresh.
        if (target !== undefined) await this.#followAll(target, false);
        throw error;
      }
    } while (target !== undefined && (await this.#followAll(target, this.isCurrent)));
  }

  /** Returns whether it has reached the end of the log. */
  async #read(target: CertifiedState | undefined): Promise<boolean> {
    if (this.shards.length === 0) return true;
    for await (const bytes of this.#options.log.read(this.position)) {
      const { position } = this;
      const entry = decodeEntry(bytes, `entry ${position} of the shard's log`);
      if (this.#isClosed || !(await this.#take({ entry, bytes, position }, target))) return false;
      this.position++;
      await pause();
    }
    await this.#commitLeaves(target);
    return true;
  }

  /** Returns false if the entry has to wait for news from the core. */
  async #take(step: PendingStep, target: CertifiedState | undefined): Promise<boolean> {
    const { kind, prefix, root } = step.entry;
    const shard = this.shards.find((candidate) => candidate.prefix === prefix);
    if (shard === undefined || step.position < shard.resumesAt) return true;
    const isCrowded = this.#pendingKeys >= CHUNK_KEYS;
    if (kind !== "leaves" || isCrowded) await this.#commitLeaves(target);
    if (kind === "moved") return this.#commit(shard, 0, { ending: kind, certified: target });
    if (kind === "split") {
      const isCertified = target?.state.shards.some(
        (part) => part.prefix !== prefix && part.prefix.startsWith(prefix),
      );
      if (!isCertified && !this.#options.takesTheLogsWord) return false;
      return this.#commitOrDoubt(shard, stepsBefore(shard, root), {
        expected: root,
        ending: kind,
        certified: target,
      });
    }
    if (isCrowded && !(await this.#commitBuiltOn(target))) return false;
    this.#hold(shard, step);
    return true;
  }

  #hold(shard: Shard, step: PendingStep): void {
    shard.pending.push(step);
    this.#pendingKeys += step.entry.leaves.length;
    if (step.entry.kind === "batch") shard.queue.hold(step.entry.leaves);
    shard.queue.wake();
  }

  async #commitLeaves(certified: CertifiedState | undefined): Promise<void> {
    for (const shard of this.shards) {
      if (shard.pending[0]?.entry.kind === "leaves")
        await this.#commit(shard, shard.pending.length, { certified });
    }
  }

  /** Commits the batches that later ones build on, but none beyond the target. Returns whether that was all such. */
  async #commitBuiltOn(target: CertifiedState | undefined): Promise<boolean> {
    for (const shard of this.shards.filter(({ pending }) => pending.length > 1)) {
      if (target === undefined && !this.#options.takesTheLogsWord) return false;
      const certified = target?.state.shards.find(({ prefix }) => prefix === shard.prefix);
      const count = shard.pending.length - 1;
      if (certified !== undefined && stepsBefore(shard, certified.root) < count) return false;
      const expected = shard.pending[count].entry.root;
      if (!(await this.#commitOrDoubt(shard, count, { expected, certified: target }))) return false;
    }
    return true;
  }

  /** With no core to ask, commits all but each shard's last batch. */
  commitOnTrust(): Promise<boolean> {
    return this.#turns.run(() => this.#commitBuiltOn(undefined));
  }

  /** Returns whether the log should be read again. */
  async #followAll(target: CertifiedState, isWhole: boolean): Promise<boolean> {
    let isMore = false;
    for (const shard of this.shards) {
      const attempt = `${target.state.round} ${this.position} ${isWhole} ${this.#options.mayWrite()}`;
      const isDone = shard.round === target.state.round || shard.pending[0]?.entry.kind === "leaves";
      if (isDone || this.#tried.get(shard) === attempt) continue;
      const outcome = await this.#follow(shard, target, isWhole);
      if (outcome === "advanced")
        isMore ||= !isWhole || !target.state.shards.some(({ prefix }) => prefix === shard.prefix);
      else this.#tried.set(shard, attempt);
      if (outcome === "lost" && isWhole) {
        shard.divergence = `round ${target.state.round} certifies a root of shard ${nameOf(shard.prefix)} that this store does not hold, and its log does not lead to`;
      }
    }
    return isMore;
  }

  async #follow(
    shard: Shard,
    target: CertifiedState,
    isWhole: boolean,
  ): Promise<"advanced" | "waiting" | "lost"> {
    const certified = target.state.shards.find(({ prefix }) => prefix === shard.prefix);
    if (certified === undefined) {
      if (!isWhole || !this.#options.mayWrite()) return "waiting";
      return (await this.#logSplit(shard, target)) ? "advanced" : "lost";
    }
    if (this.#confirm(shard, target)) return "waiting";
    const count = stepsBefore(shard, certified.root);
    const order = { expected: certified.root, certified: target };
    return count > 0 && (await this.#commit(shard, count, order)) ? "advanced" : "lost";
  }

  /** Logs a split that the core has certified. The shard's last batch came either before it, or too late. */
  async #logSplit(shard: Shard, target: CertifiedState): Promise<boolean> {
    const { prefix, pending, tree } = shard;
    for (const count of pending.length === 0 ? [0] : [pending.length - 1, pending.length]) {
      const { newRoot: root, opening } =
        count === 0
          ? { newRoot: tree.root, opening: tree.top() }
          : await this.merge(shard, pending.slice(0, count));
      const halves = seedRoots(tree.suite, { prefix, root }, opening);
      if (
        !childrenOf(prefix).every((child, side) => holdsRoot(target, { prefix: child, root: halves[side] }))
      )
        continue;
      await this.#append(encodeEntry({ kind: "split", prefix, root, leaves: [] }));
      return true;
    }
    return false;
  }

  async #append(entry: EncodedEntry): Promise<void> {
    if (this.#isClosed || !this.#options.mayWrite()) throw new Unavailable("this process does not propose");
    if (!this.isCurrent) throw new Unavailable("the shard has not caught up with its log");
    await this.#options.log.append(this.position, entry);
  }

  async #commitOrDoubt(shard: Shard, count: number, order: Partial<CommitOrder>): Promise<boolean> {
    const attempt = `before ${this.position}`;
    if (shard.divergence?.includes(attempt)) return false;
    if (await this.#commit(shard, count, order)) return true;
    shard.divergence = `the entries ${attempt} do not lead shard ${nameOf(shard.prefix)} to the root that its log goes on from`;
    return false;
  }

  /** Commits the first so many pending entries, and moves every shard to the snapshot after that. */
  async #commit(shard: Shard, count: number, order: Partial<CommitOrder>): Promise<boolean> {
    const { keeper, state, genesis, onCommit } = this.#options;
    const { ending, certified } = order;
    const done = shard.pending.slice(0, count);
    const rest = ending === undefined ? shard.pending.slice(count) : [];
    // An ending is the entry at the present position.
    const read = this.position + (ending === undefined ? 0 : 1);
    const progress = this.shards.map((each) => {
      const next = (each === shard ? rest : each.pending)[0]?.position ?? Math.max(read, each.resumesAt);
      return { prefix: each.prefix, root: each.tree.root, next };
    });
    const entries = done.map(({ bytes }) => bytes);
    const committed = await keeper
      .run("commit", { ...order, ...this.#inStore(shard), entries, progress })
      .catch(async (error) => {
        if (await this.#hasStoreMoved().catch(() => false)) return { touched: undefined };
        throw shard.blame(error);
      });
    if (committed === undefined) return false;

    // From here on nothing waits, so a request finds each key either in the backlog or in the tree.
    const stale = this.#snapshot;
    this.#snapshot = state.snapshot();
    const leaves = done.flatMap(({ entry }) => entry.leaves);
    const tickets = shard.queue.forget(leaves);
    shard.recent.add(leaves, committed.touched);
    this.#pendingKeys -= keysIn(shard.pending) - keysIn(rest);
    shard.pending = rest;
    const heirs =
      ending === "split"
        ? childrenOf(shard.prefix).map((child) => new Shard(genesis, child, this.#snapshot, read))
        : [];
    if (ending !== undefined) {
      this.shards = this.shards.flatMap((each) => (each === shard ? heirs : each));
      for (const request of shard.queue.requests()) {
        const heir = heirs.find(({ prefix }) => covers(prefix, request.key));
        if (heir === undefined) tickets.push(request.ticket);
        else heir.queue.add(request);
      }
    }
    for (const each of this.shards) each.reload(this.#snapshot);
    for (const each of ending === undefined ? [shard] : heirs)
      if (!this.#confirm(each, certified)) each.confirm(undefined);
    onCommit?.(tickets);
    await stale.close();
    return true;
  }

  /** A commit can reach the store and still fail, as when its thread is lost. The shards must then move with it. */
  async #hasStoreMoved(): Promise<boolean> {
    const now = this.#options.state.snapshot();
    try {
      return !isDeepStrictEqual(readProgress(now), readProgress(this.#snapshot));
    } finally {
      await now.close();
    }
  }

  #confirm(shard: Shard, certified: CertifiedState | undefined): boolean {
    const isHeld =
      certified !== undefined && holdsRoot(certified, { prefix: shard.prefix, root: shard.tree.root });
    if (isHeld) shard.confirm(certified);
    return isHeld;
  }

  #inStore({ prefix }: Shard): Pick<CommitOrder, "folder" | "suite" | "prefix"> {
    return { folder: this.#options.folder, suite: this.#options.genesis.suiteName, prefix };
  }
}

function keysIn(steps: readonly LogStep[]): number {
  return steps.reduce((sum, { entry }) => sum + entry.leaves.length, 0);
}

/** How many pending batches it takes to reach a root: those before the one that starts there, or else all. */
function stepsBefore({ pending }: Shard, root: Root): number {
  const at = pending.findIndex(({ entry }) => equalRoots(entry.root, root));
  return at < 0 ? pending.length : at;
}
