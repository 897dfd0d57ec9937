/**
 * Lays a hashed term out in the seven tables. Nothing is checked here: a false term gives a false witness.
 *
 * @module
 */

import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import type { Expr } from "../../engine/expression.js";
import type { Witness } from "../../engine/instance.js";
import { publicValuesOf, ROUND_AIR } from "../air.js";
import type { TreeMessage } from "../buses.js";
import type { RowCounts, Shape } from "../shape.js";
import { JOINS } from "../tables/joins.js";
import { LEAVES } from "../tables/leaves.js";
import { OPCODES } from "../tables/opcodes.js";
import { OPENINGS } from "../tables/openings.js";
import { PERMUTATIONS } from "../tables/permutations.js";
import { fillBoundary, fillRest } from "./boundary.js";
import { type Calls, permutationsAt, type Sponges, transitionOf } from "./hashing.js";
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

/** The shape must have room for the term's row counts. */
export function layOut(term: FlatTerm, sponges: Sponges, shape: Shape): Witness {
  const multiplicities = new Multiplicities();
  const sheets = ROUND_AIR.tables.slice(0, -2).map((table, i) => new Sheet(table, shape[i], multiplicities));
  const [a, firstB, secondB, l, j, o] = sheets;
  const rows = numbers(0, term.size);
  const rowsOf = (...ops: number[]): Uint32Array => rows.filter((row) => ops.includes(term.op[row]));
  const { calls } = sponges;
  const overflow = Math.min(1 + firstB.trace.height, calls.count);

  fillOpcodes(a, term, rows);
  fillPermutations(firstB, calls, numbers(1, overflow));
  fillPermutations(secondB, calls, numbers(overflow, calls.count));
  fillLeaves(l, term, sponges, rowsOf(L, OL));
  fillJoins(j, term, sponges, rowsOf(N));
  fillOpenings(o, term, sponges, rowsOf(O));
  return {
    traces: [...sheets.map(({ trace }) => trace), multiplicities.ranges, multiplicities.powers],
    publicValues: publicValuesOf(transitionOf(term)),
  };
}

function numbers(from: number, to: number): Uint32Array {
  const all = new Uint32Array(to - from);
  for (let i = 0; i < all.length; i++) all[i] = from + i;
  return all;
}

/** The fields that an entry has columns for in every table that holds it. */
function fillDigests(sheet: Sheet, entry: TreeMessage<Expr>, term: FlatTerm, rows: Uint32Array): void {
  sheet.gather(entry.oldDigest, term.oldDigest, DIGEST_WORDS, rows);
  sheet.gather(entry.newDigest, term.newDigest, DIGEST_WORDS, rows);
  sheet.compute(entry.absent, rows, (row) => term.absent[row]);
  sheet.gather(entry.region, term.region, LIMBS, rows);
}

function fillEntry(sheet: Sheet, entry: TreeMessage<Expr>, term: FlatTerm, rows: Uint32Array): void {
  fillDigests(sheet, entry, term, rows);
  sheet.gather([entry.start], term.start, 1, rows);
  sheet.gather([entry.depth], term.depth, 1, rows);
}

function fillState(sheet: Sheet, cells: Expr[], calls: Calls, callOf: Uint32Array, rows: Uint32Array): void {
  const picks = rows.map((row) => callOf[row]);
  sheet.gather(cells, calls.outputs, WIDTH, picks);
}

function fillOpcodes(sheet: Sheet, term: FlatTerm, rows: Uint32Array): void {
  const selectors = OPCODES.selectors.map((cell) => sheet.column(cell));
  for (let row = 0; row < term.size; row++) selectors[term.op[row]][row] = 1;
  sheet.column(OPCODES.isRoot)[term.size - 1] = 1;
  const firstInsertion = term.op.indexOf(L);
  sheet.column(OPCODES.noneInserted).fill(1, 0, firstInsertion < 0 ? term.size : firstInsertion);
  sheet.column(OPCODES.entry.row).set(rows);
  fillEntry(sheet, OPCODES.entry, term, rows);
}

function fillPermutations(sheet: Sheet, calls: Calls, picks: Uint32Array): void {
  sheet.compute(PERMUTATIONS.feedsForward, picks, (call) => 1 - calls.isTerminal[call]);
  sheet.compute(PERMUTATIONS.isTerminal, picks, (call) => calls.isTerminal[call]);
  sheet.gather(PERMUTATIONS.input, calls.inputs, WIDTH, picks);
}

function fillLeaves(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(LEAVES.real).fill(1, 0, rows.length);
  sheet.column(LEAVES.row).set(rows);
  sheet.limbs(LEAVES.key, term.region, LIMBS, rows);
  sheet.limbs(LEAVES.value, term.operands, OPERAND_WORDS, rows);
  fillState(sheet, LEAVES.firstState, sponges.calls, sponges.first, rows);
  fillState(sheet, LEAVES.secondState, sponges.calls, sponges.second, rows);
  sheet.gather(LEAVES.digest, term.newDigest, DIGEST_WORDS, rows);
}

function fillJoins(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(JOINS.entry.row).set(rows);
  fillBoundary(sheet, JOINS.boundary, term, rows);
  fillDigests(sheet, JOINS.entry, term, rows);
  const sides = [rows.map((row) => leftOf(term, row)), rows.map((row) => row - 1)];
  for (const [side, child] of [JOINS.left, JOINS.right].entries()) {
    const children = sides[side];
    fillEntry(sheet, child, term, children);
    fillRest(sheet, child.rest, term, rows, children, side);
    const hasAdvice = sheet.column(child.hasAdvice);
    for (let r = 0; r < rows.length; r++) {
      if (term.op[children[r]] === S) continue;
      hasAdvice[r] = 1;
      sheet.multiplicities.range(DEPTH_BITS, term.depth[children[r]] - term.depth[rows[r]] - 1);
    }
  }
  fillState(sheet, JOINS.firstState, sponges.calls, sponges.first, rows);
  fillState(sheet, JOINS.newState, sponges.calls, sponges.second, rows);
  fillState(sheet, JOINS.oldState, sponges.calls, sponges.oldSecond, rows);
}

function fillOpenings(sheet: Sheet, term: FlatTerm, sponges: Sponges, rows: Uint32Array): void {
  sheet.column(OPENINGS.row).set(rows);
  fillBoundary(sheet, OPENINGS.boundary, term, rows);
  for (const row of rows) sheet.multiplicities.range(DEPTH_BITS, term.depth[row]);
  sheet.limbs(OPENINGS.limbs, term.region, LIMBS, rows);
  sheet.gather([...OPENINGS.left, ...OPENINGS.right], term.operands, OPERAND_WORDS, rows);
  fillState(sheet, OPENINGS.firstState, sponges.calls, sponges.first, rows);
  fillState(sheet, OPENINGS.secondState, sponges.calls, sponges.second, rows);
  sheet.gather(OPENINGS.digest, term.newDigest, DIGEST_WORDS, rows);
}
