/**
 * Cuts a round that is too large for one proof into a chain of smaller rounds. Each records the next run
 * of the sorted batch, in the tree that the earlier runs have left. A transcript is a partial copy of the
 * new tree, and holds all that those rounds touch, so no tree is needed.
 *
 * @implements Definition 11
 * @module
 */
import { type Binding, sortedByKey } from "../../spec/2-accumulator/maps.js";
import type { Opcode, Round } from "../../spec/3-transcripts/round.js";
import { prefix } from "../../spec/primitives/bits.js";
import { fits, type RowCounts, type Shape } from "./shape.js";
import { digestOfRow } from "./witness/hashing.js";
import { type FlatTerm, isOldJunction, L, leftOf, N, O, S } from "./witness/term.js";

type Segment = Pick<Round, "batch" | "transcript">;

/** The nodes of a segment's transcript, by their rows in the round's. */
interface Visitor {
  inserted(): void;
  junction(row: number, existed: boolean): void;
  /** `isGrown` says whether an earlier segment has recorded the subtree's new bindings. */
  preserved(row: number, isGrown: boolean, isOpened: boolean): void;
}

/** A round, with its hashed and well placed term, as a source of segments. */
export class Splitter {
  readonly #term: FlatTerm;
  readonly #transcript: readonly Opcode[];
  readonly #batch: Binding[];
  /** How many L come before each row. */
  readonly #insertions: Uint32Array;

  constructor(round: Segment, term: FlatTerm) {
    this.#term = term;
    this.#transcript = round.transcript;
    this.#batch = sortedByKey(round.batch);
    this.#insertions = new Uint32Array(term.size + 1);
    for (const [row, op] of term.op.entries())
      this.#insertions[row + 1] = this.#insertions[row] + Number(op === L);
  }

  /** Runs [from, to) that cover the batch, each grown by bisection for as long as it fits the shape. */
  runs(limit: Shape): [from: number, to: number][] {
    const runs: [number, number][] = [];
    for (let from = 0; from < this.#batch.length; from = runs[runs.length - 1][1]) {
      if (!fits(this.counts(from, from + 1), limit))
        throw new RangeError("one insertion overflows the shape");
      // No run has more bindings than Table A has rows.
      let [fitting, most] = [from + 1, Math.min(this.#batch.length, from + 2 ** limit[0])];
      while (fitting < most) {
        const to = Math.ceil((fitting + most) / 2);
        if (fits(this.counts(from, to), limit)) fitting = to;
        else most = to - 1;
      }
      runs.push([from, fitting]);
    }
    return runs;
  }

  counts(from: number, to: number): RowCounts {
    let [opaque, leaves, joins, oldJoins, openings] = [0, 0, 0, 0, 0];
    this.#walk(this.#term.size - 1, from, to, {
      inserted: () => leaves++,
      junction: (_, existed) => {
        joins++;
        if (existed) oldJoins++;
      },
      preserved: (row, _, isOpened) => {
        if (!isOpened) opaque++;
        else if (this.#term.op[row] === N || this.#term.op[row] === O) openings++;
        else leaves++;
      },
    });
    const hashed = leaves + joins + openings;
    return { opcodes: opaque + hashed, permutations: 3 * hashed + 2 * oldJoins, leaves, joins, openings };
  }

  /** What the difference generator would emit for bindings [from, to) of the sorted batch. */
  segment(from: number, to: number): Segment {
    const term = this.#term;
    const transcript: Opcode[] = [];
    this.#walk(term.size - 1, from, to, {
      inserted: () => transcript.push({ op: "L" }),
      junction: (row) => transcript.push(this.#transcript[row]),
      preserved: (row, isGrown, isOpened) => {
        const digests = isGrown ? term.newDigest : term.oldDigest;
        transcript.push(
          isOpened ? this.#opening(row, digests) : { op: "S", digest: digestOfRow(digests, row) },
        );
      },
    });
    return { batch: this.#batch.slice(from, to), transcript };
  }

  /** Visits a subterm that holds at least one binding of the run. */
  #walk(row: number, from: number, to: number, visitor: Visitor): void {
    const term = this.#term;
    if (term.op[row] === L) {
      visitor.inserted();
      return;
    }
    const [left, right] = [leftOf(term, row), row - 1];
    const existed = this.#exists(left, from) && this.#exists(right, from);
    for (const child of [left, right]) {
      const [first, end] = [this.#insertions[term.start[child]], this.#insertions[child + 1]];
      if (Math.max(first, from) < Math.min(end, to)) this.#walk(child, from, to, visitor);
      else if (end <= from) visitor.preserved(child, true, !existed);
      else if (term.absent[child] === 0) visitor.preserved(this.#survivor(child), false, !existed);
    }
    if (this.#exists(left, to) && this.#exists(right, to)) visitor.junction(row, existed);
  }

  /** Whether a subterm holds any leaf, once so many bindings of the batch are recorded. */
  #exists(row: number, recorded: number): boolean {
    return this.#term.absent[row] === 0 || this.#insertions[this.#term.start[row]] < recorded;
  }

  /** The top node of a subterm's pre-state: new junctions pass their old child through. */
  #survivor(row: number): number {
    const term = this.#term;
    if (term.op[row] !== N || isOldJunction(term, row)) return row;
    return this.#survivor(term.absent[row - 1] === 0 ? row - 1 : leftOf(term, row));
  }

  /** By confinement, a row that needs opening is never an S. */
  #opening(row: number, digests: Uint32Array): Opcode {
    const term = this.#term;
    if (term.op[row] === L) return { op: "OL", ...this.#batch[this.#insertions[row]] };
    if (term.op[row] !== N) return this.#transcript[row];
    const depth = term.depth[row];
    const [left, right] = [leftOf(term, row), row - 1].map((child) => digestOfRow(digests, child));
    return { op: "O", depth, region: prefix(this.#bitsBelow(row), depth), left, right };
  }

  /** A key or a region that extends the region of an advised row. */
  #bitsBelow(row: number): Uint8Array {
    const opcode = this.#transcript[row];
    if (opcode.op === "L") return this.#batch[this.#insertions[row]].key;
    if (opcode.op === "OL") return opcode.key;
    if (opcode.op === "O") return opcode.region;
    return this.#bitsBelow(this.#term.op[row - 1] === S ? leftOf(this.#term, row) : row - 1);
  }
}
