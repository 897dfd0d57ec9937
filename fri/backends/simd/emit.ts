/**
 * A small language for kernels, on top of wasmati: 32-bit integers, vectors of four of them, variables,
 * loops and calls. Running a routine's TypeScript body records its statements; they become WebAssembly
 * when the routine ends. So a TypeScript loop unrolls, and `forRange` does not.
 *
 * @module
 */
import * as wasm from "wasmati";
import { MAX_PAGES } from "./arena.js";

type Emit = () => unknown;
export type Routine = wasm.Func<"i32"[], []>;

/** The routine being recorded. */
let statements: Emit[] = [];
let locals: { type: "i32" | "v128"; local?: wasm.Local }[] = [];

function emitInt(value: Int | number): void {
  if (typeof value === "number") wasm.i32.const(value | 0);
  else value.emit();
}

function emitter(instruction: Emit, operands: readonly (Int | Vec | number)[]): Emit {
  return () => {
    for (const operand of operands) emitInt(operand as Int | number);
    instruction();
  };
}

/** An integer expression. Comparisons and shifts are unsigned, as addresses go past 2^31. */
export class Int {
  readonly emit: Emit;
  constructor(instruction: Emit, ...operands: (Int | Vec | number)[]) {
    this.emit = emitter(instruction, operands);
  }
  add(other: Int | number): Int {
    return new Int(wasm.i32.add, this, other);
  }
  sub(other: Int | number): Int {
    return new Int(wasm.i32.sub, this, other);
  }
  mul(other: Int | number): Int {
    return new Int(wasm.i32.mul, this, other);
  }
  and(other: Int | number): Int {
    return new Int(wasm.i32.and, this, other);
  }
  shr(bits: Int | number): Int {
    return new Int(wasm.i32.shr_u, this, bits);
  }
  equals(other: Int | number): Int {
    return new Int(wasm.i32.eq, this, other);
  }
  below(other: Int | number): Int {
    return new Int(wasm.i32.lt_u, this, other);
  }
  choose(ifTrue: Int | number, ifFalse: Int | number): Int {
    return new Int(() => wasm.select(), ifTrue, ifFalse, this);
  }
  min(other: Int | number): Int {
    return this.below(other).choose(this, other);
  }
}

/** A vector expression. Its methods read it as four 32-bit integers that wrap around. */
export class Vec {
  readonly emit: Emit;
  constructor(instruction: Emit, ...operands: (Int | Vec | number)[]) {
    this.emit = emitter(instruction, operands);
  }
  add(other: Vec): Vec {
    return new Vec(wasm.i32x4.add, this, other);
  }
  sub(other: Vec): Vec {
    return new Vec(wasm.i32x4.sub, this, other);
  }
  mul(other: Vec): Vec {
    return new Vec(wasm.i32x4.mul, this, other);
  }
  min(other: Vec): Vec {
    return new Vec(wasm.i32x4.min_u, this, other);
  }
  and(other: Vec): Vec {
    return new Vec(wasm.v128.and, this, other);
  }
  /** The bits that the other lacks. */
  andNot(other: Vec): Vec {
    return new Vec(wasm.v128.andnot, this, other);
  }
  or(other: Vec): Vec {
    return new Vec(wasm.v128.or, this, other);
  }
  xor(other: Vec): Vec {
    return new Vec(wasm.v128.xor, this, other);
  }
  shl(bits: number): Vec {
    return new Vec(wasm.i32x4.shl, this, bits);
  }
  shr(bits: number): Vec {
    return new Vec(wasm.i32x4.shr_u, this, bits);
  }
}

type Variable<T> = T & { set(value: T | (T extends Int ? number : never)): void };

/** Evaluates an expression now, into a variable. An expression that is not held is evaluated at each use. */
export function hold(value: Int | number): Variable<Int>;
export function hold(value: Vec): Variable<Vec>;
export function hold(value: Int | Vec | number): Variable<Int> | Variable<Vec> {
  const slot: (typeof locals)[number] = { type: value instanceof Vec ? "v128" : "i32" };
  locals.push(slot);
  const get: Emit = () => wasm.local.get(slot.local as wasm.Local);
  const set = (next: Int | Vec | number): void =>
    perform(() => wasm.local.set(slot.local as wasm.Local), next);
  set(value);
  return Object.assign(value instanceof Vec ? new Vec(get) : new Int(get), { set });
}

function perform(instruction: Emit, ...operands: (Int | Vec | number)[]): void {
  statements.push(emitter(instruction, operands));
}

function record(body: () => void): Emit {
  const outer = statements;
  const inner: Emit[] = [];
  statements = inner;
  body();
  statements = outer;
  return () => {
    for (const statement of inner) statement();
  };
}

export function when(condition: Int, then: () => void, otherwise?: () => void): void {
  const [ifTrue, ifFalse] = [record(then), otherwise && record(otherwise)];
  perform(() => wasm.if_(null, ifTrue, ifFalse), condition);
}

/** Runs the body, then again for as long as the condition that it returns holds. */
export function repeat(body: () => Int): void {
  const emit = record(() => perform(() => wasm.br_if(0), body()));
  perform(() => wasm.loop(null, emit));
}

/** Runs the body for from, from + step, … below `to`, and at least once. */
export function forRange(
  from: Int | number,
  to: Int | number,
  step: Int | number,
  body: (i: Int) => void,
): void {
  const [i, end] = [hold(from), hold(to)];
  repeat(() => {
    body(i);
    i.set(i.add(step));
    return i.below(end);
  });
}

/** A function of as many integers as its body has parameters. */
export function routine(body: (...parameters: Int[]) => void): Routine {
  const outer = locals;
  const own: typeof locals = [];
  locals = own;
  const parameter = (index: number): Int =>
    new Int(() => wasm.local.get({ kind: "local", type: "i32", index }));
  const parameters = Array.from({ length: body.length }, (_, i) => parameter(i));
  const emit = record(() => body(...parameters));
  locals = outer;
  const signature = {
    in: parameters.map(() => wasm.i32),
    locals: own.map(({ type }) => (type === "i32" ? wasm.i32 : wasm.v128)),
    out: [],
  };
  return wasm.func(signature as never, (_, declared) => {
    own.forEach((slot, i) => {
      slot.local = declared[i];
    });
    emit();
  }) as unknown as Routine;
}

export function call(callee: Routine, ...operands: (Int | number)[]): void {
  perform(() => wasm.call(callee), ...operands);
}

export function loadInt(address: Int, offset = 0): Int {
  return hold(new Int(() => wasm.i32.load({ offset }), address));
}

export function storeInt(address: Int, offset: number, value: Int | number): void {
  perform(() => wasm.i32.store({ offset }), address, value);
}

/** Lowers a word that other threads may be lowering too. */
export function lowerAtomically(address: Int, value: Int): void {
  const current = new Int(() => wasm.i32.atomic.load({}), address);
  repeat(() => {
    const seen = hold(current);
    hold(new Int(() => wasm.i32.atomic.rmw.cmpxchg({}), address, seen, value.min(seen)));
    return value.below(current);
  });
}

export function load(address: Int, offset = 0): Vec {
  return hold(new Vec(() => wasm.v128.load({ offset }), address));
}

/** Loads two words into the low lanes. */
export function loadPair(address: Int, offset: number): Vec {
  return hold(new Vec(() => wasm.v128.load64_zero({ offset }), address));
}

/** Loads one 32-bit word into all four lanes, or one 64-bit word into both halves. */
export function loadSplat(address: Int, offset = 0, bits: 32 | 64 = 32): Vec {
  return hold(new Vec(() => wasm.v128[`load${bits}_splat`]({ offset }), address));
}

export function store(address: Int, offset: number, value: Vec): void {
  perform(() => wasm.v128.store({ offset }), address, value);
}

export function splat(word: Int | number): Vec {
  return new Vec(wasm.i32x4.splat, word);
}

export const LANE_NUMBERS: Vec = new Vec(() => wasm.v128.const("i32x4", [0, 1, 2, 3]));

/** Picks 16 of the 32 bytes of two vectors. */
function shuffleBytes(a: Vec, b: Vec, bytes: readonly number[]): Vec {
  return new Vec(() => wasm.i8x16.shuffle(bytes as never), a, b);
}

/** Reorders the bytes of each word. Unlike a shuffle, this keeps its pattern in a register. */
export function reorderBytes(a: Vec, order: readonly number[]): Vec {
  const bytes = [0, 4, 8, 12].flatMap((word) => order.map((byte) => word + byte));
  return new Vec(wasm.i8x16.swizzle, a, new Vec(() => wasm.v128.const("i8x16", bytes as never)));
}

/** Picks four of the eight lanes of two vectors. */
export function shuffle(a: Vec, b: Vec, lanes: readonly number[]): Vec {
  const bytes = lanes.flatMap((lane) => [0, 1, 2, 3].map((byte) => 4 * lane + byte));
  return shuffleBytes(a, b, bytes);
}

export function transpose([a, b, c, d]: readonly Vec[]): Vec[] {
  const interleave = (lanes: number[]): Vec[] => [hold(shuffle(a, b, lanes)), hold(shuffle(c, d, lanes))];
  return [interleave([0, 4, 1, 5]), interleave([2, 6, 3, 7])].flatMap(([x, y]) => [
    hold(shuffle(x, y, [0, 1, 4, 5])),
    hold(shuffle(x, y, [2, 3, 6, 7])),
  ]);
}

/** A module that exports the routines and imports a shared memory as `kernel.memory`. */
export function compile(exports: Record<string, Routine>): WebAssembly.Module {
  // Given no memory, wasmati would make one, and each reserves gigabytes of addresses.
  const imported = wasm.importMemory({ min: 1, max: MAX_PAGES, shared: true }, {} as WebAssembly.Memory);
  const named = Object.assign(imported, { module: "kernel", string: "memory" });
  return new WebAssembly.Module(wasm.Module({ exports, memory: named }).toBytes() as BufferSource);
}
