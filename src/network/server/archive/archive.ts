/**
 * The public round archive, in a folder. It holds all that a fold needs, and no secret.
 *
 * Reading checks each file against its name, which finds damage; `replay` finds lies. A round exists once the
 * index lists it, and the index is written last, so readers need no lock and a crash leaves no half round.
 * One process appends. Another may add checkpoints and prune meanwhile, since those touch other files.
 *
 * @module
 */
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import type { Digest } from "../../../../spec/1-hashing/suite.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { isHeaderWord } from "../../../../spec/9-network/hash.js";
import {
  type HistoryEntry,
  type HistoryPath,
  halvesOf,
  historyLeaf,
  historyNode,
  historyPath,
  type Mountain,
} from "../../../../spec/9-network/history.js";
import type { RoundChanges } from "../../../../spec/9-network/round.js";
import { equalBytes } from "../../../../spec/primitives/bits.js";
import { Rejection } from "../../../../spec/support/rejection.js";
import { readIfPresent, writeDurably } from "../../../base/disk.js";
import { InputError } from "../../../base/input-error.js";
import { fastSha256 } from "../../../base/sha256.js";
import {
  type ArchivedRound,
  type ArchiveSource,
  type ArchiveSummary,
  checkedObject,
  checkedPage,
  checkedRecord,
  INDEX_PAGE,
  type IndexEntry,
  MAX_OBJECT_BYTES,
  objectPath,
  PAGE_ROUNDS,
  pagePath,
  type RoundRecord,
  storeRound,
  TRUST_BASE,
} from "../../protocol/archive-layout.js";
import { encodeGenesis, parseGenesis } from "../../protocol/genesis.js";
import { type CertifiedState, genesisState } from "../../protocol/state.js";
import { TRANSACTION } from "../../protocol/transactions.js";

interface Pointer {
  round: number;
  object?: string;
  from?: number;
}

export class Archive implements ArchiveSource {
  readonly folder: string;
  readonly genesis: Genesis;

  /** @internal Opens the archive in a folder. Given a genesis, it must be that network's, and is begun if there is none. */
  constructor(folder: string, genesis?: Genesis) {
    this.folder = folder;
    const stored = this.file("genesis.json");
    if (stored !== undefined) this.genesis = parseGenesis(stored);
    else if (genesis === undefined)
      throw new InputError(`${folder} is not an archive: it has no genesis.json`);
    else {
      writeDurably(join(folder, "genesis.json"), encodeGenesis(genesis));
      this.genesis = genesis;
    }
    if (genesis !== undefined && !equalBytes(genesis.digest, this.genesis.digest)) {
      throw new Rejection("network", `the archive in ${folder} is of another network`);
    }
  }

  /** The bytes at a path, or nothing. An object that does not hash to its name is a `Rejection`, and is never given. */
  file(path: string): Uint8Array | undefined {
    const content = this.#read(path);
    if (content === undefined || !path.startsWith("objects/") || path === objectPath(fastSha256(content)))
      return content;
    throw new Rejection("archive-damaged", `${path} does not hash to its name`);
  }

  /** The last round. */
  get rounds(): number {
    const index = join(this.folder, "index");
    const pages = existsSync(index) ? readdirSync(index).filter((name) => /^\d{1,7}$/.test(name)) : [];
    const before = PAGE_ROUNDS * pages.reduce((last, name) => Math.max(last, Number(name)), -1);
    return before < 0 ? 0 : before + this.page(before + 1).length;
  }

  /** The first round whose state is still here. Only later rounds have their transactions. */
  get pruned(): number {
    return this.#pointer("pruned.json")?.round ?? 0;
  }

  /** @internal The rounds after this one, up to `pruned`, were skipped and not pruned on purpose: they are wanted. */
  get gapFrom(): number {
    const { round = 0, from = round } = this.#pointer("pruned.json") ?? {};
    // Pruning stops at the checkpoint, so beyond that it is a gap, even if no pointer says so.
    const proven = this.#pointer("checkpoint.json")?.round ?? 0;
    return Math.min(from, proven);
  }

  summary(): ArchiveSummary {
    const pointer = this.#pointer("checkpoint.json");
    const checkpoint =
      pointer?.object === undefined ? null : { round: pointer.round, object: pointer.object };
    return { rounds: this.rounds, pruned: this.pruned, checkpoint };
  }

  /** @internal The page of the index that lists a round. */
  page(round: number): readonly IndexEntry[] {
    return checkedPage(round, this.file(pagePath(round)));
  }

  /** (i, c_i, R_i), for any round, pruned or not. */
  entry(round: number): HistoryEntry & IndexEntry {
    if (!isHeaderWord(round) || round < 1) throw new RangeError("rounds count from 1");
    return { round, ...this.page(round)[(round - 1) % PAGE_ROUNDS] };
  }

  /** The state after a round, from the pruning point on. */
  certified(round = this.rounds): CertifiedState {
    if (round === 0) return genesisState(this.genesis);
    const { state, seal, trustBase } = this.#record(round, this.pruned);
    return { state, seal, trustBase: TRUST_BASE.decode(this.get(trustBase)) };
  }

  /** @internal A round after the pruning point. */
  round(round: number): ArchivedRound {
    const transactions = this.#record(round, this.pruned + 1).transactions.map((name) => this.get(name));
    return { ...this.certified(round), transactions };
  }

  /** @internal What Definition 12 asks about a round after the pruning point: its splits and its updates, with their proofs. */
  changes(round: number): RoundChanges {
    const transactions = this.round(round).transactions.map(TRANSACTION.decode);
    return {
      splits: transactions.filter((transaction) => transaction.kind === "split"),
      updates: transactions.filter((transaction) => transaction.kind === "update"),
    };
  }

  /** The membership path of a round in D as it was after `rounds` rounds. Pruning does not affect it. */
  historyPath(round: number, rounds = this.rounds): HistoryPath {
    const { suite } = this.genesis;
    const digestOf = (mountain: Mountain): Digest => {
      const last = this.entry(mountain.after + 2 ** mountain.height);
      if (![last.schemeCommitment, last.globalRoot, last.peak].every(suite.isDigest)) {
        throw new Rejection("archive-damaged", `the index has a malformed digest for round ${last.round}`);
      }
      // A left child was the lowest peak when its last round closed. A right child never was a peak.
      if ((mountain.after >> mountain.height) % 2 === 0) return last.peak;
      if (mountain.height === 0) return historyLeaf(suite, last);
      const [left, right] = halvesOf(mountain).map(digestOf);
      return historyNode(suite, left, right);
    };
    return historyPath(rounds, round, digestOf);
  }

  /** @internal */
  get(name: Uint8Array): Uint8Array {
    return checkedObject(name, this.#read(objectPath(name)));
  }

  /** @internal Stores an object, or repairs it, and returns its name. */
  put(content: Uint8Array): Uint8Array {
    const name = fastSha256(content);
    const stored = this.#read(objectPath(name));
    if (stored === undefined || Buffer.compare(stored, content) !== 0) {
      writeDurably(join(this.folder, objectPath(name)), content);
    }
    return name;
  }

  /** @internal Adds the next round, which the caller has decided or checked. It is on the disk when this returns. */
  append(round: ArchivedRound): void {
    const next = this.rounds + 1;
    if (round.state.round !== next)
      throw new RangeError(`the next round is ${next}, not ${round.state.round}`);
    const earlier = (next - 1) % PAGE_ROUNDS === 0 ? [] : this.page(next - 1);
    const entry = storeRound(round, (content) => this.put(content));
    this.#writePage(next, [...earlier, entry]);
  }

  /** @internal Stores a listed round anew, which the caller has checked. */
  replace(round: ArchivedRound): IndexEntry {
    const number = round.state.round;
    const entry = storeRound(round, (content) => this.put(content));
    this.#writePage(number, this.page(number).with((number - 1) % PAGE_ROUNDS, entry));
    return entry;
  }

  /** @internal The latest accepted checkpoint. Its bytes are opaque here: whoever uses them verifies them. */
  checkpoint(): { round: number; bytes: Uint8Array } | undefined {
    const { checkpoint } = this.summary();
    return checkpoint === null
      ? undefined
      : { round: checkpoint.round, bytes: this.get(hexToBytes(checkpoint.object)) };
  }

  /** @internal Keeps a checkpoint that the caller has verified, in place of any that covers no more rounds, or with `replace`, of any. */
  acceptCheckpoint(round: number, bytes: Uint8Array, { replace = false } = {}): void {
    const { rounds, checkpoint: old } = this.summary();
    if (!isHeaderWord(round) || round > rounds) throw new InputError(`the archive has no round ${round}`);
    if (old !== null && old.round > round && !replace) return;
    const object = bytesToHex(this.put(bytes));
    this.#point("checkpoint.json", { round, object });
    if (old !== null && old.object !== object) this.#remove(hexToBytes(old.object));
  }

  /** @internal Deletes the transactions up to a round, and the records before it. A checkpoint must cover them. */
  prune(round: number): void {
    const { pruned, checkpoint } = this.summary();
    if (!isHeaderWord(round) || round > (checkpoint?.round ?? 0)) {
      throw new InputError(`no accepted checkpoint covers round ${round}, so it cannot be pruned`);
    }
    const { gapFrom } = this;
    const point = Math.max(round, gapFrom);
    // All goes on from this state, so make sure that it can be read.
    this.certified(Math.max(point, pruned));
    this.#pointPruned(Math.max(point, pruned), point);
    // Oldest first, so that what an interrupted pruning left lies just behind the point.
    let first = Math.max(gapFrom, 1);
    while (first > 1 && this.#read(objectPath(this.entry(first - 1).record)) !== undefined) first--;
    for (let old = first; old <= point; old++) {
      const { record } = this.entry(old);
      if (this.#read(objectPath(record)) === undefined) continue;
      for (const name of this.#record(old, 1).transactions) this.#remove(name);
      if (old < point) this.#remove(record);
    }
  }

  /** @internal Takes over the index of a source that is pruned beyond this archive's end. The caller has checked it. */
  skipTo(entries: readonly IndexEntry[]): void {
    const firstPage = Math.floor(this.rounds / PAGE_ROUNDS);
    this.#pointPruned(entries.length, this.gapFrom);
    for (let before = firstPage * PAGE_ROUNDS; before < entries.length; before += PAGE_ROUNDS) {
      this.#writePage(before + 1, entries.slice(before, before + PAGE_ROUNDS));
    }
  }

  /** @internal Takes back a skip that was cut short. The round is the last that has its record. */
  cutTo(round: number): void {
    const { gapFrom } = this;
    for (let last = this.rounds; last > round; last = this.rounds) {
      const before = last - 1 - ((last - 1) % PAGE_ROUNDS);
      if (before >= round) rmSync(join(this.folder, pagePath(last)));
      else this.#writePage(last, this.page(last).slice(0, round - before));
    }
    this.#pointPruned(round, Math.min(gapFrom, round));
  }

  /** @internal Gives the last pruned round back, which the caller has checked, with the state before it if that is not here. */
  unprune(round: ArchivedRound, before?: CertifiedState): void {
    const { gapFrom } = this;
    for (const each of before === undefined ? [round] : [{ ...before, transactions: [] }, round]) {
      const replaced = this.entry(each.state.round).record;
      const entry = this.replace(each);
      // A record of that round with no transactions stood in for it. No other name is known to be this round's.
      if (each === round && !equalBytes(replaced, entry.record)) this.#remove(replaced);
    }
    this.#pointPruned(round.state.round - 1, gapFrom);
  }

  #read(path: string): Uint8Array | undefined {
    return readIfPresent(join(this.folder, path), MAX_OBJECT_BYTES);
  }

  #writePage(round: number, entries: readonly IndexEntry[]): void {
    writeDurably(join(this.folder, pagePath(round)), INDEX_PAGE.encode(entries));
  }

  #pointPruned(round: number, from: number): void {
    this.#point("pruned.json", from < round ? { round, from } : { round });
  }

  #record(round: number, first: number): RoundRecord {
    if (round < first) throw new InputError(`round ${round} has been pruned from the archive`);
    const entry = this.entry(round);
    return checkedRecord(round, entry, this.#read(objectPath(entry.record)));
  }

  #remove(name: Uint8Array): void {
    rmSync(join(this.folder, objectPath(name)), { force: true });
  }

  #point(path: string, pointer: Pointer): void {
    writeDurably(join(this.folder, path), `${JSON.stringify({ version: 1, ...pointer })}\n`);
  }

  #pointer(path: string): Pointer | undefined {
    const bytes = this.file(path);
    if (bytes === undefined) return undefined;
    try {
      const { version, round, object, from = round } = JSON.parse(new TextDecoder().decode(bytes));
      const isNamed = object === undefined || (typeof object === "string" && /^[0-9a-f]{64}$/.test(object));
      if (version === 1 && [round, from].every(isHeaderWord) && isNamed) return { round, object, from };
    } catch {
      // Reported below, like any other damage.
    }
    throw new Rejection("archive-damaged", `${path} is not a pointer of version 1`);
  }
}
