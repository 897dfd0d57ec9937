/**
 * Compiles formulas over columns into straight-line code for a register machine whose registers hold many
 * rows each. Derived columns, LogUp columns, quotients, DEEP quotients and FRI folds are all such programs.
 *
 * One small SIMD interpreter runs them all. It decodes an instruction once for a tile of rows, so decoding
 * costs little, and a new AIR needs no new WebAssembly.
 *
 * @module
 */
import { type Ext, W } from "../../spec/primitives/extension.js";
import type { Algebra, Ring } from "../field/algebra.js";
import type { Column, Instruction, ProgramJob } from "./backend.js";
import { FUSIONS, type Operation } from "./operations.js";

/** More terms in one `combine` would keep more registers alive than the first-level cache holds. */
const COMBINE_TERMS = 16;

interface Step {
  op: Operation;
  inputs: readonly Lane[];
  scalars: readonly number[];
  readonly outputs: Lane[];
}

/** One base-field value a row: a column, or the output of a step. */
export interface Lane {
  readonly step?: Step;
  /** Of the columns that it depends on, the one that was asked for last. */
  readonly latest: number;
  register?: number;
}

/** One extension element a row. */
export type Wide = readonly Lane[];

/** Compiled once; `Env` holds the columns and challenges of one run. */
export type Program<Env> = (env: Env) => ProgramJob;

function step(op: Step["op"], inputs: readonly Lane[], scalars: readonly number[] = [], count = 1): Lane[] {
  const made: Step = { op, inputs, scalars, outputs: [] };
  const latest = Math.max(-1, ...inputs.map((lane) => lane.latest));
  for (let i = 0; i < count; i++) made.outputs.push({ step: made, latest });
  return made.outputs;
}

const isScalar = (lane: Lane): boolean => lane.step?.op === "splat";

/** A commutative operation, which has a cheaper form if one of its operands is the same on every row. */
function commuting(op: Step["op"], withScalar: Step["op"], a: Lane, b: Lane): Lane {
  const [row, other] = isScalar(a) ? [b, a] : [a, b];
  return isScalar(other) ? step(withScalar, [row], other.step?.scalars)[0] : step(op, [a, b])[0];
}

const add = (a: Lane, b: Lane): Lane => commuting("add", "offset", a, b);
const sub = (a: Lane, b: Lane): Lane => step("sub", [a, b])[0];
const mul = (a: Lane, b: Lane): Lane => (a === b ? step("square", [a])[0] : commuting("mul", "scale", a, b));

export class ProgramBuilder<Env> implements Algebra<Lane, Wide> {
  readonly #columns: ((env: Env) => Column)[] = [];
  readonly #scalars: ((env: Env) => number)[] = [];
  readonly #writes: Step[] = [];

  readonly base = { add, sub, mul, constant: (value: number): Lane => this.scalar(() => value) };

  readonly ext: Ring<Wide> = {
    add: (a, b) => a.map((lane, k) => add(lane, b[k])),
    sub: (a, b) => a.map((lane, k) => sub(lane, b[k])),
    mul: (a, b) => step("extensionMul", [...a, ...b], [], 4),
  };

  read(column: (env: Env) => Column): Lane {
    const register = this.#columns.push(column) - 1;
    return { register, latest: register };
  }

  readWide(coordinate: (env: Env, k: number) => Column): Wide {
    return [0, 1, 2, 3].map((k) => this.read((env) => coordinate(env, k)));
  }

  /** Writes happen in the order of these calls, so a later formula may read what an earlier one wrote. */
  write(column: (env: Env) => Column, value: Lane): void {
    const target = this.read(column);
    // A value that has no place yet is computed straight into the column.
    if (value.step !== undefined && value.register === undefined) {
      value.register = target.register;
      this.#writes.push(value.step);
    } else this.#writes.push({ op: "copy", inputs: [value], scalars: [], outputs: [target] });
  }

  writeWide(coordinate: (env: Env, k: number) => Column, value: Wide): void {
    for (const [k, lane] of value.entries()) this.write((env) => coordinate(env, k), lane);
  }

  scalar(value: (env: Env) => number): Lane {
    return step("splat", [], [this.#scalars.push(value) - 1])[0];
  }

  challenge(value: (env: Env) => Ext): Wide {
    return [0, 1, 2, 3].map((k) => this.scalar((env) => value(env)[k]));
  }

  scale(x: Wide, factor: Lane): Wide {
    return x.map((lane) => mul(lane, factor));
  }

  combine(weights: readonly Wide[], cells: readonly Lane[]): Wide {
    const terms = cells.map((cell, i) => {
      const source = weights[i][0].step;
      if (source?.op !== "splat") throw new Error("the weights of a combination must be challenges");
      return { cell, scalar: source.scalars[0] };
    });
    // Terms over the same columns share their intermediate values. Taken together, they keep those alive only briefly.
    terms.sort((a, b) => a.cell.latest - b.cell.latest);
    const parts: Wide[] = [];
    for (let i = 0; i < terms.length; i += COMBINE_TERMS) {
      const part = terms.slice(i, i + COMBINE_TERMS);
      parts.push(
        step(
          "combine",
          part.map(({ cell }) => cell),
          part.map(({ scalar }) => scalar),
          4,
        ),
      );
    }
    return parts.length === 0 ? this.challenge(() => [0, 0, 0, 0]) : parts.reduce(this.ext.add);
  }

  invert(a: Lane): Lane {
    return step("invert", [a])[0];
  }

  /** With y = x², a = even(y) + x · odd(y) has the norm even² − y · odd² = b0 + b1 · y, and that has b0² − 11 · b1². */
  invertWide([a0, a1, a2, a3]: Wide): Wide {
    const w = this.base.constant(W);
    const [twice1, wrapped2, wrapped3] = [add(a1, a1), mul(w, a2), mul(w, a3)];
    const b0 = sub(add(mul(a0, a0), mul(wrapped2, a2)), mul(twice1, wrapped3));
    const b1 = sub(mul(add(a0, a0), a2), add(mul(a1, a1), mul(wrapped3, a3)));
    const norm = this.invert(sub(mul(b0, b0), mul(mul(w, b1), b1)));
    const [c0, c1] = [mul(b0, norm), mul(b1, norm)];
    return [
      sub(mul(a0, c0), mul(wrapped2, c1)),
      sub(mul(wrapped3, c1), mul(a1, c0)),
      sub(mul(a2, c0), mul(a0, c1)),
      sub(mul(a1, c1), mul(a3, c0)),
    ];
  }

  compile(): Program<Env> {
    fuse(schedule(this.#writes));
    const { code, slots } = allocateRegisters(schedule(this.#writes), this.#columns.length);
    return (env) => ({
      kind: "program",
      code,
      slots,
      columns: this.#columns.map((column) => column(env)),
      scalars: this.#scalars.map((scalar) => scalar(env)),
    });
  }
}

/** Each step just before its first use, which keeps lives short and drops what no write needs. */
function schedule(writes: readonly Step[]): Step[] {
  const order = new Set<Step>();
  const visit = (next: Step | undefined): void => {
    if (next === undefined || order.has(next)) return;
    for (const input of next.inputs) visit(input.step);
    order.add(next);
  };
  writes.forEach(visit);
  return [...order];
}

/** Lets a step take in one whose result nothing else reads. */
function fuse(steps: readonly Step[]): void {
  const reads = new Map<Lane, number>();
  for (const { inputs } of steps) for (const lane of inputs) reads.set(lane, 1 + (reads.get(lane) ?? 0));
  for (const outer of steps) {
    for (const lane of outer.op === "sub" ? outer.inputs.slice(1) : outer.inputs) {
      const inner = reads.get(lane) === 1 && lane.register === undefined ? lane.step : undefined;
      const op = inner && FUSIONS[outer.op]?.[inner.op];
      if (inner === undefined || op === undefined) continue;
      outer.op = op;
      outer.inputs = [...inner.inputs, ...outer.inputs.filter((other) => other !== lane)];
      outer.scalars = [...inner.scalars, ...outer.scalars];
      break;
    }
  }
}

/** A temporary is free again after its last use, and the one freed last, still in cache, goes first. */
function allocateRegisters(
  steps: readonly Step[],
  firstSlot: number,
): { code: Instruction[]; slots: number } {
  const lastUse = new Map<Lane, Step>();
  for (const user of steps) for (const lane of [...user.outputs, ...user.inputs]) lastUse.set(lane, user);
  const free: number[] = [];
  let slots = 0;
  const code = steps.map((current): Instruction => {
    const outputs = current.outputs.map((lane) => {
      lane.register ??= free.pop() ?? firstSlot + slots++;
      return lane.register;
    });
    for (const lane of new Set([...current.inputs, ...current.outputs])) {
      const register = lane.register as number;
      if (register >= firstSlot && lastUse.get(lane) === current) free.push(register);
    }
    const inputs = current.inputs.map((lane) => lane.register as number);
    return { op: current.op, outputs, inputs, scalars: current.scalars };
  });
  return { code, slots };
}
