/**
 * Poseidon2 on four states a vector. Each step is a short loop over many states in memory: unrolled in registers,
 * the 16 vectors of a state would spill, and each product of an S-box would wait for the one before.
 *
 * @module
 */
import { inverse, neg, P } from "../../../spec/primitives/field.js";
import { mixFour } from "../../../spec/primitives/poseidon2.js";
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
import { type Doubles, loadWithDoubles, toDoubles, VectorField } from "./field.js";
import { Tile } from "./rows.js";

/** Four states: 16 vectors. */
const GROUP = 256;

export const PERMUTE_TILE_STATES = 128;
export const GRIND_TILE_NONCES = 128;

/** The round constants in order, less p, so that adding one leaves a valid signed operand. */
export const POSEIDON2_CONSTANTS: readonly number[] = [OPENING_ROUNDS, PARTIAL_ROUNDS, CLOSING_ROUNDS]
  .flat(2)
  .map((constant) => constant - P);

/** The states that go through all rounds together. With their S-boxes' temporaries, they fit the first-level cache. */
const RUN = 16 * GROUP;

/** Where a vector's temporaries lie. The odd cache lines keep a load from being taken for an earlier store's. */
const [POWER, LOW_HALF, HIGH_HALF] = [0, 1, 2].map((i) => i * (RUN + 320));

/** Where in a thread's scratch space the temporaries start, past any tile of states. */
const TEMPORARIES = 64 * PERMUTE_TILE_STATES + 320;

/**
 * Raises `count` neighbouring vectors, plus their round constants, to the seventh power, and so on every `stride` bytes.
 * The temporaries of a vector lie `apart` bytes after it.
 */
function sboxes(count: number, stride: number, constantsAt: (round: Int, offset: Int) => Int): Routine {
  return routine((start, end, apart, round) => {
    const f = new VectorField();
    const pass = (step: (at: Int, temporary: Int, offset: number, constants: Int) => void): void =>
      forRange(start, end, stride, (at) => {
        const [temporary, constants] = [hold(at.add(apart)), hold(constantsAt(round, at.sub(start)))];
        for (let i = 0; i < count; i++) step(at, temporary, 16 * i, constants);
      });
    const timesInput = (at: Int, temporary: Int, offset: number): Vec => {
      const overP: Doubles = [load(temporary, LOW_HALF + offset), load(temporary, HIGH_HALF + offset)];
      const [power, doubles] = loadWithDoubles(temporary, POWER + offset);
      return f.centeredProduct(power, load(at, offset), overP, doubles);
    };
    pass((at, temporary, offset, constants) => {
      const x = hold(load(at, offset).add(loadSplat(constants, offset / 4)));
      const overP = f.overP(toDoubles(x));
      store(at, offset, x);
      store(temporary, LOW_HALF + offset, overP[0]);
      store(temporary, HIGH_HALF + offset, overP[1]);
      store(temporary, POWER + offset, f.centeredProduct(x, x, overP));
    });
    pass((at, temporary, offset) => store(temporary, POWER + offset, timesInput(at, temporary, offset)));
    pass((_, temporary, offset) => {
      const [cube, doubles] = loadWithDoubles(temporary, POWER + offset);
      store(temporary, POWER + offset, f.centeredProduct(cube, cube, undefined, doubles));
    });
    pass((at, temporary, offset) => store(at, offset, f.fromSigned(timesInput(at, temporary, offset))));
  });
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

/** The linear layer of a full round. */
function mixFully(): Routine {
  return routine((start, end) => {
    const f = new VectorField();
    forRange(start, end, GROUP, (group) => {
      const mixAt = (at: Int): Vec[] => {
        const mixed = mixFour(
          f.add,
          [0, 16, 32, 48].map((offset) => load(at, offset)),
        );
        for (const [i, word] of mixed.entries()) store(at, 16 * i, word);
        return mixed;
      };
      const sums = mixAt(group).map((word) => hold(word));
      forRange(group.add(64), group.add(GROUP), 64, (at) => {
        for (const [i, word] of mixAt(at).entries()) sums[i].set(f.add(sums[i], word));
      });
      for (const i of DIAGONAL.keys()) store(group, 16 * i, f.add(load(group, 16 * i), sums[i % 4]));
    });
  });
}

/** The linear layer of a partial round. */
function mixPartly(): Routine {
  return routine((start, end, apart) => {
    const f = new VectorField();
    // The sums have a pass of their own, so that the second does not wait for them.
    forRange(start, end, GROUP, (at) => {
      const total = (from: number, count: number): Vec =>
        count === 1 ? load(at, 16 * from) : f.add(total(from, count / 2), total(from + count / 2, count / 2));
      const [sumAt, half] = [hold(at.add(apart)), total(0, 8)];
      // V8 puts off arithmetic until a store needs it. Without this one it would load all 16 words first, and spill.
      store(sumAt, 0, half);
      store(sumAt, 0, f.add(half, total(8, 8)));
    });
    forRange(start, end, GROUP, (at) => {
      const sum = load(at.add(apart));
      for (const [i, factor] of DIAGONAL.entries())
        store(at, 16 * i, addMultiple(f, sum, load(at, 16 * i), factor));
    });
  });
}

/** Permutes the groups from the start of a thread's scratch space up to an address. */
function permutation(constants: number): Routine {
  const allSboxes = sboxes(4, 64, (round, offset) => round.add(offset.and(GROUP - 1).shr(2)));
  const firstSbox = sboxes(1, GROUP, (round) => round);
  const [fullMix, partialMix] = [mixFully(), mixPartly()];
  const [partial, closing] = [constants + 4 * 64, constants + 4 * (64 + PARTIAL_ROUNDS.length)];
  return routine((scratch, last) =>
    forRange(scratch, last, RUN, (start) => {
      const [end, apart] = [hold(start.add(RUN).min(last)), hold(scratch.add(TEMPORARIES).sub(start))];
      const fullRounds = (from: number): void =>
        forRange(from, from + 4 * 64, 64, (round) => {
          call(allSboxes, start, end, apart, round);
          call(fullMix, start, end);
        });
      call(fullMix, start, end);
      fullRounds(constants);
      forRange(partial, closing, 4, (round) => {
        call(firstSbox, start, end, apart, round);
        call(partialMix, start, end, apart);
      });
      fullRounds(closing);
    }),
  );
}

export function poseidon2Kernels(constants: number): Record<string, Routine> {
  const permuteGroups = permutation(constants);

  const hash = routine((task, scratch, input, width, output, rows, isPair) => {
    const [f, tile] = [new VectorField(), new Tile(task, scratch, rows, GROUP)];
    const rate = hold(isPair.choose(16, 8));
    forRange(GROUP / 2, GROUP, 16, (place) => tile.fill(place, splat(0)));
    forRange(0, width, rate, (first) => {
      tile.gather(input, width, first, rate);
      call(permuteGroups, tile.start, tile.end);
    });
    when(isPair, () =>
      forRange(0, 8, 1, (i) => {
        tile.zip(input, i, i.mul(16), (left, record) => store(record, 0, f.add(load(record), load(left))));
      }),
    );
    tile.scatter(output, 0);
  });

  // `bytes` is a whole number of groups: four states, one after another, take as much room as a group.
  const permute = routine((task, scratch, input, output, bytes, heap, places) => {
    const offset = hold(task.mul(64 * PERMUTE_TILE_STATES));
    const length = hold(bytes.sub(offset).min(64 * PERMUTE_TILE_STATES));
    when(heap, () => {
      const f = new VectorField();
      forRange(offset, offset.add(length), 64, (at) => {
        const [state, block] = [0, 4].map((i) => hold(heap.add(loadInt(places.add(at.shr(3)), i).mul(4))));
        for (const j of [0, 16, 32, 48])
          store(input.add(at), j, j < 32 ? f.add(load(state, j), load(block, j)) : load(state, j));
      });
    });
    const forBlocks = (states: Int, move: (inStates: Int, inScratch: Int) => void): void =>
      forRange(0, length, GROUP, (group) =>
        forRange(0, 64, 16, (j) =>
          move(hold(states.add(offset).add(group).add(j)), hold(scratch.add(group).add(j.mul(4)))),
        ),
      );
    const four = (at: Int, stride: number): Vec[] => transpose([0, 1, 2, 3].map((i) => load(at, i * stride)));
    forBlocks(input, (from, to) => {
      for (const [i, word] of four(from, 64).entries()) store(to, 16 * i, word);
    });
    call(permuteGroups, scratch, scratch.add(length));
    forBlocks(output, (to, from) => {
      for (const [i, word] of four(from, 16).entries()) store(to, 64 * i, word);
    });
  });

  // A tile is skipped only behind a smaller witness, so the least one is found whatever the threads do.
  const grind = routine((task, scratch, state, mask, firstOfJob, best) => {
    const first = hold(firstOfJob.add(task.mul(GRIND_TILE_NONCES)));
    when(first.below(loadInt(best)), () => {
      const [end, nonces] = [hold(scratch.add(64 * GRIND_TILE_NONCES)), hold(splat(first).add(LANE_NUMBERS))];
      forRange(scratch, end, GROUP, (at) => {
        for (const i of DIAGONAL.keys()) store(at, 16 * i, i === 0 ? nonces : loadSplat(state, 4 * i));
        nonces.set(nonces.add(splat(4)));
      });
      call(permuteGroups, scratch, end);
      forRange(0, GRIND_TILE_NONCES, 4, (i) => {
        const at = hold(scratch.add(i.mul(64)));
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
