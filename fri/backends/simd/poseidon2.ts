/**
 * Poseidon2 on four states a vector, in Montgomery form. Each layer is a short loop over many states in
 * memory: unrolled in registers, the 16 vectors of a state would spill, and one S-box would wait for another.
 *
 * @module
 */
import { inverse, mul, neg, P } from "../../../spec/primitives/field.js";
import { mixFull } from "../../../spec/primitives/poseidon2.js";
import {
  CLOSING_ROUNDS,
  DIAGONAL,
  OPENING_ROUNDS,
  PARTIAL_ROUNDS,
} from "../../../spec/primitives/poseidon2-constants.js";
import {
  call,
  forRange,
  hold,
  type Int,
  LANE_NUMBERS,
  load,
  loadInt,
  loadSplat,
  lowerAtomically,
  type Routine,
  routine,
  splat,
  store,
  transpose,
  type Vec,
  when,
} from "./emit.js";
import { R, VectorField } from "./field.js";
import { Tile } from "./rows.js";

/** Four states: 16 vectors. */
const GROUP = 256;

export const PERMUTE_TILE_STATES = 128;
export const GRIND_TILE_NONCES = 128;

/** The round constants in order, less p, so that adding one leaves a valid signed operand. */
export const POSEIDON2_CONSTANTS: readonly number[] = [OPENING_ROUNDS, PARTIAL_ROUNDS, CLOSING_ROUNDS]
  .flat(2)
  .map((constant) => mul(constant, R) - P);

function sbox(f: VectorField, word: Vec, constant: Vec): Vec {
  const x = hold(word.add(constant));
  const prepared = f.prepare(x);
  const square = f.montgomery(x, x, prepared);
  return f.fromSigned(f.montgomery(f.montgomery(square, x, prepared), f.montgomery(square, square)));
}

/** sum + factor · x. Up to sign, every factor of the diagonal is at most 4 or the inverse of a power of two. */
function addMultiple(f: VectorField, sum: Vec, x: Vec, factor: number): Vec {
  const small = (k: number): Vec =>
    k === 1 ? x : k % 2 === 1 ? f.add(small(k - 1), x) : double(small(k / 2));
  const double = (y: Vec): Vec => f.add(y, y);
  for (const [size, apply] of [
    [factor, f.add],
    [neg(factor), f.sub],
  ] as const) {
    const halvings = Math.log2(inverse(size));
    if (size <= 4) return apply(sum, small(size));
    if (Number.isInteger(halvings)) return apply(sum, f.halve(x, halvings));
  }
  throw new Error(`no short way to multiply by ${factor}`);
}

function forGroups(start: Int, end: Int, change: (state: Vec[]) => Vec[]): void {
  forRange(start, end, GROUP, (at) => {
    const changed = change(DIAGONAL.map((_, i) => load(at, 16 * i)));
    for (const [i, vector] of changed.entries()) store(at, 16 * i, vector);
  });
}

/** Permutes the groups between two addresses. */
function permutation(constants: number): Routine {
  const mix = routine((start, end) => {
    const f = new VectorField();
    forGroups(start, end, (state) => mixFull(f, state));
  });
  const sboxes = routine((start, end, round) => {
    const f = new VectorField();
    forRange(0, end.sub(start), 32, (j) => {
      const [at, constant] = [hold(start.add(j)), hold(round.add(j.and(GROUP - 1).shr(2)))];
      const pair = [0, 1].map((i) => [load(at, 16 * i), loadSplat(constant, 4 * i)]);
      const results = pair.map(([word, roundConstant]) => sbox(f, word, roundConstant));
      for (const [i, result] of results.entries()) store(at, 16 * i, result);
    });
  });
  const partialRound = routine((start, end, round) => {
    const [f, constant] = [new VectorField(), loadSplat(round)];
    forRange(start, end, GROUP, (at) => store(at, 0, sbox(f, load(at), constant)));
    forRange(start, end, GROUP, (at) => {
      const word = (i: number): Vec => load(at, 16 * i);
      const total = (from: number, count: number): Vec =>
        count === 1 ? word(from) : f.add(total(from, count / 2), total(from + count / 2, count / 2));
      const sum = total(0, 16);
      for (const [i, factor] of DIAGONAL.entries()) store(at, 16 * i, addMultiple(f, sum, word(i), factor));
    });
  });
  return routine((start, end) => {
    const fullRounds = (from: number): void =>
      forRange(from, from + 4 * 64, 64, (round) => {
        call(sboxes, start, end, round);
        call(mix, start, end);
      });
    const [partial, closing] = [constants + 4 * 64, constants + 4 * (64 + PARTIAL_ROUNDS.length)];
    call(mix, start, end);
    fullRounds(constants);
    forRange(partial, closing, 4, (round) => call(partialRound, start, end, round));
    fullRounds(closing);
  });
}

const enter = (f: VectorField, word: Vec): Vec => f.mulConstant(word, R);
const leave = (f: VectorField, word: Vec): Vec => f.mulConstant(word, inverse(R));

export function poseidon2Kernels(constants: number): Record<string, Routine> {
  const permuteGroups = permutation(constants);

  const hash = routine((task, scratch, input, width, output, rows, isPair) => {
    const [f, tile] = [new VectorField(), new Tile(task, scratch, rows, GROUP)];
    const rate = hold(isPair.choose(16, 8));
    forRange(GROUP / 2, GROUP, 16, (place) => tile.fill(place, splat(0)));
    forRange(0, width, rate, (first) => {
      tile.gather(input, width, first, rate, (word) => enter(f, word));
      call(permuteGroups, tile.start, tile.end);
    });
    when(isPair, () =>
      forRange(0, 8, 1, (i) => {
        tile.zip(input, i, i.mul(16), (left, record) =>
          store(record, 0, f.add(load(record), enter(f, load(left)))),
        );
      }),
    );
    tile.scatter(output, 0, (word) => leave(f, word));
  });

  // `bytes` is a whole number of groups: four states, one after another, take as much room as a group.
  const permute = routine((task, scratch, states, bytes) => {
    const [f, offset] = [new VectorField(), hold(task.mul(64 * PERMUTE_TILE_STATES))];
    const length = hold(bytes.sub(offset).min(64 * PERMUTE_TILE_STATES));
    const forBlocks = (move: (inStates: Int, inScratch: Int) => void): void =>
      forRange(0, length, GROUP, (group) =>
        forRange(0, 64, 16, (j) =>
          move(hold(states.add(offset).add(group).add(j)), hold(scratch.add(group).add(j.mul(4)))),
        ),
      );
    const four = (at: Int, stride: number): Vec[] => transpose([0, 1, 2, 3].map((i) => load(at, i * stride)));
    forBlocks((from, to) => {
      for (const [i, word] of four(from, 64).entries()) store(to, 16 * i, enter(f, word));
    });
    call(permuteGroups, scratch, scratch.add(length));
    forBlocks((to, from) => {
      for (const [i, word] of four(from, 16).entries()) store(to, 64 * i, leave(f, word));
    });
  });

  // A tile is skipped only behind a smaller witness, so the least one is found whatever the threads do.
  const grind = routine((task, scratch, state, mask, firstOfJob, best) => {
    const first = hold(firstOfJob.add(task.mul(GRIND_TILE_NONCES)));
    when(first.below(loadInt(best)), () => {
      const [f, end] = [new VectorField(), hold(scratch.add(64 * GRIND_TILE_NONCES))];
      const words = DIAGONAL.map((_, i) => enter(f, loadSplat(state, 4 * i)));
      const nonces = hold(splat(first).add(LANE_NUMBERS));
      forGroups(scratch, end, () => {
        const entered = enter(f, nonces);
        nonces.set(nonces.add(splat(4)));
        return words.with(0, entered);
      });
      call(permuteGroups, scratch, end);
      forRange(0, GRIND_TILE_NONCES, 4, (i) => {
        const at = hold(scratch.add(i.mul(64)));
        store(at, 0, leave(f, load(at)));
        forRange(0, 4, 1, (lane) => {
          when(
            loadInt(at.add(lane.mul(4)))
              .and(mask)
              .equals(0),
            () => lowerAtomically(best, hold(first.add(i).add(lane))),
          );
        });
      });
    });
  });

  return { hash, permute, grind };
}
