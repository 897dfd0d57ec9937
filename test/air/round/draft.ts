/**
 * The dishonest prover's workbench. A draft starts as the real builder's witness for any transcript,
 * true or false. A forger pins cells to lies, and `finish` repairs all that depends on them: sponge
 * states, copies across buses, Table B, the multiplicities and the public roots.
 */
import { type Expr, interpreter } from "../../../air/engine/expression.js";
import type { Witness } from "../../../air/engine/instance.js";
import { type Air, type Interaction, placeOf } from "../../../air/engine/table.js";
import { columnOf, type Trace } from "../../../air/engine/trace.js";
import { ROUND_AIR, ROUND_INSTANCE } from "../../../air/round/air.js";
import { LEAF, P2FF, P2TERM, PARENT, POW2, RANGE, TREE } from "../../../air/round/buses.js";
import { tightShape } from "../../../air/round/shape.js";
import { JOINS } from "../../../air/round/tables/joins.js";
import { OPCODES } from "../../../air/round/tables/opcodes.js";
import { PERMUTATIONS } from "../../../air/round/tables/permutations.js";
import { type FlatTerm, flatten } from "../../../air/round/witness/term.js";
import { rowCounts, termSource, witnessOf } from "../../../air/round/witness/traces.js";
import { permuteMany } from "../../../fri/backends/permute-many.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { add, mul, reduce, sub } from "../../../spec/primitives/field.js";

/** The tables, by their places in the AIR. */
export const [A, B, L, J, O, R, P] = [0, 1, 3, 4, 5, 6, 7];

/** Evaluates expressions on one row of a witness. */
export function rowOf({ traces, publicValues }: Witness, t: number, row: number) {
  return interpreter<number>({
    constant: (value) => value,
    publicValue: (index) => publicValues[index],
    cell(column, next) {
      const { cells, height } = column.kind === "fixed" ? (ROUND_INSTANCE.fixed[t] as Trace) : traces[t];
      return cells[placeOf(ROUND_AIR.tables[t], column) * height + ((row + Number(next)) % height)];
    },
    add,
    sub,
    mul,
  });
}

/** The row of Table R or P that holds a tuple, if one does. */
export function lookupRow({ bus }: Interaction, [size, value]: number[]) {
  if (bus === POW2) return size <= 30 && value === 2 ** size ? size : undefined;
  return size <= 10 && value < 2 ** size ? 2 ** size - 1 + value : undefined;
}

export class Draft implements Witness {
  readonly traces: Trace[];
  readonly publicValues: number[];
  readonly #pinned = new Set<string>();

  /** `edit` changes the term before it is hashed. */
  constructor(round: Pick<Round, "batch" | "transcript">, edit?: (term: FlatTerm) => void) {
    const term = flatten(round) as FlatTerm;
    edit?.(term);
    const shape = tightShape(rowCounts(term));
    const witness = witnessOf(termSource(term, shape), shape);
    this.traces = [...witness.traces];
    this.publicValues = [...witness.publicValues];
  }

  get(t: number, row: number, expression: Expr) {
    return rowOf(this, t, row)(expression);
  }

  /** Sets cells for good: no repair touches them. */
  pin(t: number, row: number, cells: Expr | readonly Expr[], values: number | readonly number[]) {
    for (const [i, cell] of [cells].flat().entries()) {
      const column = columnOf(this.traces[t], cell);
      column[row] = reduce(typeof values === "number" ? values : (values[i] ?? 0));
      this.#pinned.add(`${t} ${column.byteOffset} ${row}`);
    }
    return this;
  }

  /** Pins a cell to its value plus `change`. */
  shift(t: number, row: number, cell: Expr, change = 1) {
    return this.pin(t, row, cell, this.get(t, row, cell) + change);
  }

  /** Row r of the table becomes what row `order[r]` was, or padding for null. */
  reorder(t: number, order: readonly (number | null)[]) {
    const { cells, height } = this.traces[t];
    for (let top = 0; top < cells.length; top += height) {
      const column = order.map((from) => (from === null ? 0 : cells[top + from]));
      cells.fill(0, top, top + height).set(column, top);
    }
    return this;
  }

  /** Repairs the draft for an AIR, which may lack some of the real one's interactions. */
  finish(air: Air = ROUND_AIR) {
    for (let pass = 0; pass < 16 && this.#propagate(); pass++);
    this.#supply(air);
    const root = columnOf(this.traces[A], OPCODES.isRoot).indexOf(1);
    const { oldDigest, newDigest, absent } = OPCODES.entry;
    if (root >= 0)
      this.publicValues.splice(0, 17, ...[...oldDigest, ...newDigest, absent].map(rowOf(this, A, root)));
    return this;
  }

  /** Every use of a bus by the tables that a forger writes. */
  #traffic(air: Air) {
    return [A, L, J, O].flatMap((t) => {
      const { cells, height } = this.traces[t];
      const used = new Set<number>();
      for (let i = 0; i < cells.length; i++) if (cells[i] !== 0) used.add(i % height);
      return [...used].flatMap((row) => {
        const value = rowOf(this, t, row);
        return air.tables[t].interactions
          .filter(({ count }) => value(count) === 1)
          .map((interaction) => ({ t, row, interaction, fields: interaction.tuple.map(value) }));
      });
    });
  }

  /** One step of data flow from the leaves to the root. Returns whether any cell changed. */
  #propagate() {
    let changed = false;
    const write = (t: number, row: number, cells: readonly Expr[], values: ArrayLike<number>) => {
      for (const [i, cell] of cells.entries()) {
        if (cell.node.op !== "cell") continue;
        const column = columnOf(this.traces[t], cell);
        if (column[row] === values[i] || this.#pinned.has(`${t} ${column.byteOffset} ${row}`)) continue;
        [column[row], changed] = [values[i], true];
      }
    };
    const traffic = this.#traffic(ROUND_AIR);
    const sends = traffic.filter(({ interaction }) => interaction.role === "send");
    for (const { t, row, interaction, fields } of traffic) {
      const { bus, role, tuple } = interaction;
      if (bus === P2FF || bus === P2TERM) {
        const state = Uint32Array.from(tuple.slice(0, 16), rowOf(this, t, row));
        permuteMany(state);
        write(t, row, tuple.slice(16), state);
      } else if (role === "receive" && [TREE, PARENT, LEAF].includes(bus)) {
        const sender = sends.find((send) => send.interaction.bus === bus && send.fields[0] === fields[0]);
        if (sender) write(t, row, tuple, sender.interaction.tuple.map(rowOf(this, sender.t, sender.row)));
      }
      const value = rowOf(this, t, row);
      if (t === A && bus === LEAF && value(OPCODES.selectors[2]) === 1) {
        write(A, row, OPCODES.entry.oldDigest, OPCODES.entry.newDigest.map(value));
      } else if (t === J && bus === PARENT) {
        const { left, right, entry } = JOINS;
        const survivor = left.oldDigest.map((word, i) => value(word.add(right.oldDigest[i])));
        if (value(left.absent.add(right.absent).sub(entry.absent)) === 1)
          write(J, row, entry.oldDigest, survivor);
      }
    }
    return changed;
  }

  /** Makes Tables B, R and P give what is asked of them, as far as they truthfully can. */
  #supply(air: Air) {
    for (const t of [B, B + 1, R, P]) this.traces[t].cells.fill(0);
    let calls = 0;
    for (const { interaction, fields } of this.#traffic(air)) {
      const { bus } = interaction;
      if (bus === P2FF || bus === P2TERM) {
        const { height } = this.traces[B];
        const [trace, row] =
          calls < height ? [this.traces[B], calls++] : [this.traces[B + 1], calls++ - height];
        columnOf(trace, bus === P2FF ? PERMUTATIONS.feedsForward : PERMUTATIONS.isTerminal)[row] = 1;
        for (const [i, cell] of PERMUTATIONS.input.entries()) columnOf(trace, cell)[row] = fields[i];
      } else if (bus === RANGE || bus === POW2) {
        const row = lookupRow(interaction, fields);
        if (row !== undefined) this.traces[bus === RANGE ? R : P].cells[row]++;
      }
    }
  }
}
