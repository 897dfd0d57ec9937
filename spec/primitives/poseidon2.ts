/**
 * The Poseidon2 permutation (Grassi, Khovratovich, Schofnegger; ePrint 2023/323) on 16 BabyBear elements,
 * with the S-box x^7, 8 full rounds and 13 partial rounds.
 *
 * The rounds are written over any arithmetic, so that the table that proves the permutation is made by
 * the same code that computes it.
 *
 * @module
 */
import { add, mul } from "./field.js";
import { CLOSING_ROUNDS, DIAGONAL, OPENING_ROUNDS, PARTIAL_ROUNDS } from "./poseidon2-constants.js";

export const WIDTH = 16;

/** What the permutation asks of its values. */
interface PermutationArithmetic<T> {
  add(a: T, b: T): T;
  scale(a: T, constant: number): T;
  /** (a + roundConstant)^7 */
  sbox(a: T, roundConstant: number): T;
}

/** Applies the circulant matrix (2 3 1 1). */
export function mixFour<T>(add: (a: T, b: T) => T, [a, b, c, d]: readonly T[]): T[] {
  const [ab, cd] = [add(a, b), add(c, d)];
  const all = add(ab, cd);
  const [allB, allD] = [add(all, b), add(all, d)];
  return [add(allB, ab), add(allB, add(c, c)), add(allD, cd), add(allD, add(a, a))];
}

/** Mixes each group of four, then adds the sum of all groups to each. */
function mixFull<T>(ops: Pick<PermutationArithmetic<T>, "add">, state: readonly T[]): T[] {
  const { add } = ops;
  const mixed: T[] = [];
  for (let i = 0; i < WIDTH; i += 4) mixed.push(...mixFour(add, state.slice(i, i + 4)));
  const sums = [0, 1, 2, 3].map((i) => add(add(mixed[i], mixed[i + 4]), add(mixed[i + 8], mixed[i + 12])));
  return mixed.map((x, i) => add(x, sums[i % 4]));
}

/** Applies the all-ones matrix plus a diagonal. */
function mixPartial<T>(ops: PermutationArithmetic<T>, state: readonly T[]): T[] {
  const sum = state.reduce((a, b) => ops.add(a, b));
  return state.map((x, i) => ops.add(sum, ops.scale(x, DIAGONAL[i])));
}

export function permuteWith<T>(ops: PermutationArithmetic<T>, input: readonly T[]): T[] {
  const fullRound = (state: T[], constants: readonly number[]): T[] =>
    mixFull(
      ops,
      state.map((x, i) => ops.sbox(x, constants[i])),
    );
  const partialRound = (state: T[], constant: number): T[] =>
    mixPartial(ops, state.with(0, ops.sbox(state[0], constant)));

  const opened = OPENING_ROUNDS.reduce(fullRound, mixFull(ops, input));
  return CLOSING_ROUNDS.reduce(fullRound, PARTIAL_ROUNDS.reduce(partialRound, opened));
}

const numbers: PermutationArithmetic<number> = {
  add,
  scale: mul,
  sbox(a, roundConstant) {
    const x = add(a, roundConstant);
    const cube = mul(mul(x, x), x);
    return mul(mul(cube, cube), x);
  },
};

export function permute(state: readonly number[]): number[] {
  if (state.length !== WIDTH) throw new RangeError(`a state has ${WIDTH} elements, not ${state.length}`);
  return permuteWith(numbers, state);
}
