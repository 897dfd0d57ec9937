/**
 * Turns each job into a kernel call: its arguments, laid out in the arena, and its number of tasks.
 *
 * @module
 */
import type { Job } from "../backend.js";
import type { Arena } from "./arena.js";
import { BLAKE3_MAX_WIDTH } from "./blake3.js";
import { COLLECT_COLUMNS, GATHER_TILE_ROWS } from "./gather.js";
import { encode, INNER_PRODUCT_COLUMNS, scratchBytes, TILE_ROWS } from "./machine.js";
import type { ModuleName } from "./modules.js";
import { forwardTwiddles, inverseTwiddles } from "./ntt.js";
import { GRIND_TILE_NONCES, PERMUTE_TILE_STATES } from "./poseidon2.js";
import { HASH_TILE_ROWS } from "./rows.js";
import type { KernelCall } from "./tasks.js";

/** Each thread's own working space. */
export const SCRATCH_BYTES = 2 ** 21;

interface PlannedCall extends KernelCall {
  readonly module: ModuleName;
  /** A rough count of nanoseconds, to judge whether waking other threads pays. */
  readonly cost: number;
}

const PERMUTATION_COST = 400;

function checkHeight(rows: number): void {
  if (rows < 32 || (rows & (rows - 1)) !== 0)
    throw new RangeError(`${rows} rows: not a power of two from 32 on`);
}

export function plan(arena: Arena, job: Job): PlannedCall {
  switch (job.kind) {
    case "extend": {
      const [tasks, rows] = [job.sources.length, job.sources[0].length];
      checkHeight(rows);
      const logHeight = Math.log2(rows);
      const targets = arena.put(
        job.targets.flatMap(({ shift, columns }) => [
          arena.resident(forwardTwiddles(logHeight)(shift)).byteOffset,
          arena.table(columns),
        ]),
      );
      const lastTarget = targets + 8 * (job.targets.length - 1);
      const args = [
        arena.table(job.sources),
        4 * rows,
        arena.resident(inverseTwiddles(logHeight)).byteOffset,
        targets,
        lastTarget,
      ];
      return { module: "ntt", kernel: "extend", args, tasks, cost: 10 * rows * tasks };
    }
    case "program": {
      const { columns, slots, scalars } = job;
      const rows = columns[0].length;
      checkHeight(rows);
      if (scratchBytes(columns.length, slots) > SCRATCH_BYTES) {
        throw new RangeError(`a program with ${slots} live values does not fit a thread's scratch space`);
      }
      const [words, tile] = [encode(job.code), Math.min(rows, TILE_ROWS)];
      const code = arena.resident(words).byteOffset;
      const registers = [arena.table(columns), columns.length, slots];
      const args = [code, code + 4 * words.length, ...registers, arena.put(scalars), 4 * tile];
      return {
        module: "machine",
        kernel: "program",
        args,
        tasks: rows / tile,
        cost: (rows * words.length) / 10,
      };
    }
    case "inner-product": {
      const [width, rows] = [job.columns.length, job.weights[0].length];
      checkHeight(rows);
      const args = [
        arena.table(job.columns),
        width,
        arena.table(job.weights),
        4 * rows,
        job.output.byteOffset,
      ];
      return {
        module: "machine",
        kernel: "innerProduct",
        args,
        tasks: Math.ceil(width / INNER_PRODUCT_COLUMNS),
        cost: rows * width,
      };
    }
    case "hash": {
      const [width, rows] = [job.input.length, job.input[0].length];
      if (width > BLAKE3_MAX_WIDTH)
        throw new RangeError(`a row of ${width} words is wider than ${BLAKE3_MAX_WIDTH}`);
      const args = [arena.table(job.input), width, arena.table(job.output), rows, Number(job.pair)];
      const cost = rows * width * (job.hash === "poseidon2" ? PERMUTATION_COST / 8 : 4);
      return { module: job.hash, kernel: "hash", args, tasks: Math.ceil(rows / HASH_TILE_ROWS), cost };
    }
    case "grind": {
      const args = [job.state.byteOffset, 2 ** job.bits - 1, job.first, job.best.byteOffset];
      const cost = PERMUTATION_COST * Math.min(job.count, 2 ** job.bits);
      return {
        module: "poseidon2",
        kernel: "grind",
        args,
        tasks: Math.ceil(job.count / GRIND_TILE_NONCES),
        cost,
      };
    }
    case "gather": {
      const { records, stride, picks, output } = job;
      const [width, rows] = [output.length, output[0].length];
      const args = [
        records.byteOffset,
        4 * stride,
        picks.byteOffset,
        picks.length,
        arena.table(output),
        width,
        rows,
      ];
      return {
        module: "gather",
        kernel: "gather",
        args,
        tasks: Math.ceil(rows / GATHER_TILE_ROWS),
        cost: width * rows,
      };
    }
    case "collect": {
      const { columns, picks, places, output } = job;
      const args = [
        arena.table(columns),
        columns.length,
        picks.byteOffset,
        places.byteOffset,
        picks.length,
        output.byteOffset,
      ];
      const tasks = picks.length > 0 ? Math.ceil(columns.length / COLLECT_COLUMNS) : 0;
      return { module: "gather", kernel: "collect", args, tasks, cost: 30 * columns.length * picks.length };
    }
    case "permute": {
      const states = job.states.length / 16;
      const args = [
        job.states.byteOffset,
        (job.output ?? job.states).byteOffset,
        256 * Math.ceil(states / 4),
        job.absorbing?.heap.byteOffset ?? 0,
        job.absorbing?.places.byteOffset ?? 0,
      ];
      const tasks = Math.ceil(states / PERMUTE_TILE_STATES);
      return { module: "poseidon2", kernel: "permute", args, tasks, cost: PERMUTATION_COST * states };
    }
  }
}
