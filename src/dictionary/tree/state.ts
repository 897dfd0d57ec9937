/**
 * The committed trees in a store, and records that must be kept in step with them.
 *
 * Each tree is named by a prefix, such as "" or "01", which all its keys extend; no name is a prefix of another.
 * Every commit names the root that it builds on and is checked under the store's write lock, so of two writers
 * that start from one root, only the first succeeds.
 *
 * ```text
 * "m"           "RSMT state" ‖ format version (1 byte) ‖ the suite's name
 * "t" ‖ prefix  the link to a tree's top node; nothing if it is empty
 * "r" ‖ name    a record
 * "n" ‖ …       the nodes: see node.ts
 * ```
 *
 * @module
 */

import { utf8ToBytes } from "@noble/hashes/utils.js";
import { equalRoots, type Suite } from "../../../spec/1-hashing/suite.js";
import { isSoundSuite, KEY_BITS, type SoundSuite, SUITES } from "../../../spec/1-hashing/suites.js";
import { hasPrefix, parseBits } from "../../../spec/primitives/bits.js";
import { InputError } from "../../base/input-error.js";
import { addressOf, noteAddress, readLink, release, save, writeLink } from "./node.js";
import type { Store, Write } from "./store.js";
import { type Merge, WorkingTree } from "./tree.js";

const MAGIC = "RSMT state";
const VERSION = 1;
const META = utf8ToBytes("m");

export type Change =
  /** A round, which must start from the tree's root as the changes before it leave it. */
  | { readonly merge: Merge; readonly prefix?: string }
  /** Replaces the tree with this prefix by its two halves. */
  | { readonly split: string }
  /** Keeps bytes beside the leaf of this key. */
  | { readonly note: Uint8Array; readonly value: Uint8Array }
  /** Sets a record, or deletes it for `null`. */
  | { readonly record: string; readonly value: Uint8Array | null };

const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes);

export class StoredState {
  readonly suite: Suite & { readonly name: SoundSuite };
  private readonly store: Store;

  /** A store keeps the suite of its first commit. Without `suite`, it is that one, or else `poseidon2`. */
  constructor(store: Store, suite?: SoundSuite) {
    if (suite !== undefined && !isSoundSuite(suite)) throw new InputError("the suite is poseidon2 or sha256");
    this.store = store;
    this.suite = SUITES[suite ?? this.storedSuite() ?? "poseidon2"] as StoredState["suite"];
    this.checkSuite();
  }

  /** The committed tree with this prefix. */
  tree(prefix = ""): WorkingTree {
    const link = this.store.get(utf8ToBytes(`t${prefix}`));
    if (link === undefined) this.checkUnclaimed(prefix, this.trees());
    return this.treeAt(link);
  }

  record(name: string): Uint8Array | undefined {
    return this.store.get(utf8ToBytes(`r${name}`));
  }

  /** Whether any tree has a leaf for the key. It takes one read, and checks nothing. */
  hasLeaf(key: Uint8Array): boolean {
    return this.store.get(addressOf({ depth: KEY_BITS, key })) !== undefined;
  }

  note(key: Uint8Array): Uint8Array | undefined {
    return this.store.get(noteAddress(key));
  }

  /** The records whose names start so, in the order of their names. */
  *records(start: string): Generator<[name: string, value: Uint8Array]> {
    for (const [key, value] of this.store.scan(utf8ToBytes(`r${start}`))) yield [decode(key).slice(1), value];
  }

  /** Makes the changes in order, and durably: all of them, or none if it throws. */
  commit(...changes: (Change | readonly Change[])[]): void {
    const all = changes.flat();
    this.store.update((write) => {
      if (!this.checkSuite())
        write(META, utf8ToBytes(MAGIC + String.fromCharCode(VERSION) + this.suite.name));
      let trees: Map<string, WorkingTree> | undefined;
      for (const change of all) {
        if ("record" in change) write(utf8ToBytes(`r${change.record}`), change.value);
        else if ("note" in change) write(noteAddress(change.note), change.value);
        else {
          trees ??= this.trees();
          this.apply(change, trees, write);
        }
      }
    });
    for (const change of all) if ("merge" in change) release(change.merge.tree.node, this.store);
  }

  /** The state as it is now, to be read while another thread commits. Close it, or the store cannot reuse its pages. */
  snapshot(): StoredState {
    return new StoredState(this.store.snapshot(), this.suite.name);
  }

  close(): Promise<void> {
    return this.store.close();
  }

  private apply(
    change: Exclude<Change, { value: unknown }>,
    trees: Map<string, WorkingTree>,
    write: Write,
  ): void {
    const prefix = "split" in change ? change.split : (change.prefix ?? "");
    if (!trees.has(prefix)) this.checkUnclaimed(prefix, trees);
    const current = trees.get(prefix) ?? WorkingTree.empty(this.suite);
    const set = (name: string, tree: WorkingTree): void => {
      trees.set(name, tree);
      write(utf8ToBytes(`t${name}`), tree.node === undefined ? new Uint8Array(0) : writeLink(tree.node));
    };

    if ("split" in change) {
      for (const [bit, half] of current.split(prefix.length).entries()) set(prefix + bit, half);
      trees.delete(prefix);
      write(utf8ToBytes(`t${prefix}`), null);
      return;
    }
    const { round, tree } = change.merge;
    if (tree.suite !== this.suite) throw new InputError(`the state's suite is not ${tree.suite.name}`);
    if (!equalRoots(round.oldRoot, current.root)) {
      throw new InputError("the state has moved on since this round was begun, so the round is not recorded");
    }
    if (tree.node !== undefined) {
      const { depth, key } = tree.node;
      if (depth < prefix.length || !hasPrefix(key, parseBits(prefix, KEY_BITS), prefix.length)) {
        throw new InputError(`the tree with the prefix ${prefix} cannot hold a key that starts otherwise`);
      }
      save(tree.node, this.store, write);
    }
    set(prefix, tree);
  }

  private treeAt(link: Uint8Array | undefined): WorkingTree {
    return new WorkingTree(this.suite, link?.length ? readLink(link, 0, this.store) : undefined);
  }

  private trees(): Map<string, WorkingTree> {
    const links = [...this.store.scan(utf8ToBytes("t"))];
    return new Map(links.map(([key, link]) => [decode(key).slice(1), this.treeAt(link)]));
  }

  /** Trees that overlapped would overwrite each other's nodes. */
  private checkUnclaimed(prefix: string, trees: ReadonlyMap<string, WorkingTree>): void {
    parseBits(prefix, KEY_BITS);
    const rival = [...trees.keys()].find((other) => other.startsWith(prefix) || prefix.startsWith(other));
    if (rival !== undefined) {
      throw new InputError(
        `the state is divided otherwise: it has a tree for the prefix "${rival}", not "${prefix}"`,
      );
    }
  }

  /** Whether the store has a suite yet; throws if it is another. */
  private checkSuite(): boolean {
    const stored = this.storedSuite();
    if (stored !== undefined && stored !== this.suite.name) {
      throw new InputError(`the state's suite is ${stored}, not ${this.suite.name}`);
    }
    return stored !== undefined;
  }

  private storedSuite(): SoundSuite | undefined {
    const bytes = this.store.get(META);
    const meta = bytes === undefined ? "" : decode(bytes);
    if (!meta.startsWith(MAGIC)) {
      for (const _ of this.store.scan(new Uint8Array(0)))
        throw new InputError("this database is not an rsmt state");
      return undefined;
    }
    const [version, suite] = [meta.charCodeAt(MAGIC.length), meta.slice(MAGIC.length + 1)];
    if (version !== VERSION)
      throw new InputError(`the state has format ${version}; this release reads ${VERSION}`);
    if (!isSoundSuite(suite)) throw new InputError("the state names an unknown suite");
    return suite;
  }
}
