/**
 * Lays a hashed term out in the seven tables. Nothing is checked here: a false term gives a false witness.
 *
 * @module
 */

import { type Backend, type Column, type Job, runStepsNow } from "../../../fri/backends/backend.js";
import { localBackend } from "../../../fri/backends/local.js";
import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import type { Expr } from "../../engine/expression.js";
import type { Witness } from "../../engine/instance.js";
import { zeroTrace } from "../../engine/trace.js";
import type { WitnessSource } from "../../stark/witness.js";
import { kept, publicValuesOf, ROUND_AIR } from "../air.js";
import type { TreeMessage } from "../buses.js";
import type { RowCounts, Shape } from "../shape.js";
import { JOINS } from "../tables/joins.js";
import { LEAVES } from "../tables/leaves.js";
import { OPCODES } from "../tables/opcodes.js";
import { OPENINGS } from "../tables/openings.js";
import { PERMUTATIONS } from "../tables/permutations.js";
import { fillBoundary, fillRest } from "./boundary.js";
import type { Calls } from "./calls.js";
import { permutationsAt, Sponges, transitionOf } from "./hashing.js";
import { Multiplicities, Sheet } from "./sheet.js";
import { type FlatTerm, L, leftOf, N, O, OL, OPERAND_WORDS, S } from "./term.js";

const DEPTH_BITS = Math.log2(KEY_BITS);

export function rowCounts(term: FlatTerm): RowCounts {
  const of = [0, 0, 0, 0, 0];
  let permutations = 0;
  for (let row = 0; row < term.size; row++) {
    of[term.op[row]]++;
    permutations += permutationsAt(term, row);
  }
  return { opcodes: term.size, permutations, leaves: of[L] + of[OL], joins: of[N], openings: of[O] };
}

/**
 * Hashes a term and lays it out, in the listings that the shape keeps. The shape must have room for its row counts.
 * `hashed` is called once the term has the digests of its root.
 */
export function termSource(term: FlatTerm, shape: Shape, hashed?: () => void): WitnessSource {
  return {
    logHeights: kept(shape, shape),
    widths: kept(shape, ROUND_AIR.tables).map(({ witness }) => witness.length),
    *write(backend, tables) {
      const sponges = new Sponges(backend, term, 0, term.size);
      yield* sponges.hashing();
      sponges.keepDigests(term.size - 1);
      hashed?.();
      yield layOut(backend, term, sponges, shape, tables);
      return publicValuesOf(transitionOf(term));
    },
  };
}

/** The witness in ordinary memory, for the checker. A listing that is left out has one row of padding. */
export function witnessOf(source: WitnessSource, shape: Shape): Witness {
  const backend = localBackend();
  const traces = ROUND_AIR.tables.map(({ witness }, t) => zeroTrace(witness.length, 2 ** shape[t]));
  return backend.scoped(() => {
    const tables = kept(shape, traces).map(({ width, height }) => backend.allocate(width, height));
    const publicValues = runStepsNow(backend, source.write(backend, tables));
    for (const [t, { cells, height }] of kept(shape, traces).entries()) {
      for (const [i, column] of tables[t].entries()) cells.set(column, i * height);
    }
    return { traces, publicValues };
  });
}

function layOut(
  backend: Backend,
  term: FlatTerm,
  sponges: Sponges,
  shape: Shape,
  tables: readonly (readonly Column[])[],
): Job[] {
  const multiplicities = new Multiplicities();
  const rows = numbers(0, term.size);
  const { calls } = sponges;
  const overflow = Math.min(1 + 2 ** shape[1], calls.count);
  const fillers: ((sheet: Sheet) => void)[] = [
    (sheet) => fillOpcodes(sheet, term, sponges, rows),
    (sheet) => fillPermutations(sheet, calls, numbers(1, overflow)),
    (sheet) => fillPermutations(sheet, calls, numbers(overflow, calls.count)),
    (sheet) => fillLeaves(sheet, term, sponges, rowsOf(term, L, OL)),
    (sheet) => fillJoins(sheet, term, sponges, rowsOf(term, N)),
    (sheet) => fillOpenings(sheet, term, sponges, rowsOf(term, O)),
  ];
  const jobs = kept(shape, fillers).flatMap((fill, t) => {
    const sheet = new Sheet(backend, tables[t], multiplicities);
    fill(sheet);
    return sheet.finish();
  });
  const [[ranges], [powers]] = tables.slice(-2);
  ranges.set(multiplicities.ranges.cells);
  powers.set(multiplicities.powers.cells);
  return jobs;
}

function rowsOf({ op, size }: FlatTerm, one: number, other = one): Uint32Array {
  const rows = new Uint32Array(size);
  let count = 0;
  for (let row = 0; row < size; row++) if (op[row] === one || op[row] === other) rows[count++] = row;
  return rows.subarray(0, count);
}

/** As `rows.map` would, which is several times slower. */
function mapped(rows: Uint32Array, value: (row: number) => number): Uint32Array {
  const values = new Uint32Array(rows.length);
  for (let r = 0; r < rows.length; r++) values[r] = value(rows[r]);
  return values;
}

function numbers(from: number, to: number): Uint32Array {
  const all = new Uint32Array(to - from);
  for (let i = 0; i < all.length; i++) all[i] = from + i;
  return all;
}

/** The fields that an entry has columns for in every table that holds it. */
function fillDigests(
  sheet: Sheet,
  entry: TreeMessage<Expr>,
  term: FlatTerm,
  sponges: Sponges,
  rows: Uint32Array,
): void {
  fillFromHeap(sheet, entry.oldDigest, sponges.calls, sponges.oldDigest, rows);
  fillFromHeap(sheet, entry.newDigest, sponges.calls, sponges.newDigest, rows);
  sheet.gather([entry.absent], term.absent, 1, rows);
  sheet.gather(entry.region, term.region, LIMBS, rows);
}

function fillEntry(
  sheet: Sheet,
  entry: TreeMessage<Expr>,
  term: FlatTerm,
  sponges: Sponges,
  rows: Uint32Array,
): void {
  fillDigests(sheet, entry, term, sponges, rows);
  sheet.gather([entry.start], term.start, 1, rows);
  sheet.gather([entry.depth], term.depth, 1, rows);
}

function fillFromHeap(
  sheet: Sheet,
  cells: readonly Expr[],
  { heap }: Calls,
  places: Uint32Array,
  rows: Uint32Array,
): void {
  const picks = new Uint32Array(rows.length);
  for (let r = 0; r < rows.length; r++) picks[r] = places[rows[r]];
  sheet.gather(cells, heap, 1, picks);
}

function fillOpcodes(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  const selectors = OPCODES.selectors.map((cell) => sheet.column(cell));
  for (let row = 0; row < term.size; row++) selectors[term.op[row]][row] = 1;
  sheet.column(OPCODES.isRoot)[term.size - 1] = 1;
  const firstInsertion = term.op.indexOf(L);
  sheet.column(OPCODES.noneInserted).fill(1, 0, firstInsertion < 0 ? term.size : firstInsertion);
  sheet.column(OPCODES.entry.row).set(rows);
  fillEntry(sheet, OPCODES.entry, term, sponges, rows);
}

function fillPermutations(sheet: Sheet, calls: Calls, picks: Uint32Array): void {
  sheet.gather([PERMUTATIONS.feedsForward, PERMUTATIONS.isTerminal], calls.modes, 2, picks);
  sheet.gather(PERMUTATIONS.input, calls.inputs, WIDTH, picks);
}

function fillLeaves(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(LEAVES.real).fill(1, 0, rows.length);
  sheet.column(LEAVES.row).set(rows);
  sheet.limbs(LEAVES.key, term.region, LIMBS, rows);
  sheet.limbs(LEAVES.value, term.operands, OPERAND_WORDS, rows);
  fillFromHeap(sheet, LEAVES.firstState, sponges.calls, sponges.first, rows);
  fillFromHeap(sheet, LEAVES.secondState, sponges.calls, sponges.second, rows);
  fillFromHeap(sheet, LEAVES.digest, sponges.calls, sponges.newDigest, rows);
}

function fillJoins(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(JOINS.entry.row).set(rows);
  fillBoundary(sheet, JOINS.boundary, term, rows);
  fillDigests(sheet, JOINS.entry, term, sponges, rows);
  const sides = [mapped(rows, (row) => leftOf(term, row)), mapped(rows, (row) => row - 1)];
  for (const [side, child] of [JOINS.left, JOINS.right].entries()) {
    const children = sides[side];
    fillEntry(sheet, child, term, sponges, children);
    fillRest(sheet, child.rest, term, rows, children, side);
    const hasAdvice = sheet.column(child.hasAdvice);
    for (let r = 0; r < rows.length; r++) {
      if (term.op[children[r]] === S) continue;
      hasAdvice[r] = 1;
      sheet.multiplicities.range(DEPTH_BITS, term.depth[children[r]] - term.depth[rows[r]] - 1);
    }
  }
  fillFromHeap(sheet, JOINS.firstState, sponges.calls, sponges.first, rows);
  fillFromHeap(sheet, JOINS.newState, sponges.calls, sponges.second, rows);
  fillFromHeap(sheet, JOINS.oldState, sponges.calls, sponges.oldSecond, rows);
}

function fillOpenings(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(OPENINGS.row).set(rows);
  fillBoundary(sheet, OPENINGS.boundary, term, rows);
  for (const row of rows) sheet.multiplicities.range(DEPTH_BITS, term.depth[row]);
  sheet.limbs(OPENINGS.limbs, term.region, LIMBS, rows);
  sheet.gather([...OPENINGS.left, ...OPENINGS.right], term.operands, OPERAND_WORDS, rows);
  fillFromHeap(sheet, OPENINGS.firstState, sponges.calls, sponges.first, rows);
  fillFromHeap(sheet, OPENINGS.secondState, sponges.calls, sponges.second, rows);
  fillFromHeap(sheet, OPENINGS.digest, sponges.calls, sponges.newDigest, rows);
}
