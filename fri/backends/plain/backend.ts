/**
 * Each job, done the obvious way in JavaScript. It is what the SIMD kernels are tested against, and it
 * serves hosts without WebAssembly. Its proofs have the same bytes.
 *
 * @module
 */
import { type Ext, extension } from "../../../spec/primitives/extension.js";
import { add, inverse, mul, sub } from "../../../spec/primitives/field.js";
import { permute } from "../../../spec/primitives/poseidon2.js";
import { pause } from "../../support/pause.js";
import type { Backend, Column, GrindJob, Instruction, Job, PermuteJob, ProgramJob } from "../backend.js";
import { rowFormula } from "../operations.js";
import { hashPair, hashRow } from "./hash.js";
import { evaluatePolynomial, interpolate } from "./ntt.js";

function execute(
  { op, inputs, scalars: at }: Instruction,
  k: number,
  row: number[],
  scalars: readonly number[],
): number {
  const elementAt = (i: number): Ext => [
    row[inputs[i]],
    row[inputs[i + 1]],
    row[inputs[i + 2]],
    row[inputs[i + 3]],
  ];
  switch (op) {
    case "extensionMul":
      return extension.mul(elementAt(0), elementAt(4))[k];
    case "invert":
      return inverse(row[inputs[0]]);
    case "combine":
      return inputs.reduce((sum, input, i) => add(sum, mul(row[input], scalars[at[i] + k])), 0);
    default: {
      const [scalar, scale] = [() => scalars[at[0]], (a: number) => mul(a, scalars[at[0]])];
      const arithmetic = { add, sub, mul, scalar, scale, looseSquare: (a: number) => mul(a, a) };
      return rowFormula(op)(arithmetic, ...inputs.map((input) => row[input]));
    }
  }
}

function runProgram({ code, slots, columns, scalars }: ProgramJob): void {
  const registers = Array<number>(columns.length + slots).fill(0);
  for (let row = 0; row < columns[0].length; row++) {
    for (const instruction of code) {
      const { inputs, outputs } = instruction;
      for (const input of inputs) if (input < columns.length) registers[input] = columns[input][row];
      for (let k = 0; k < outputs.length; k++) {
        registers[outputs[k]] = execute(instruction, k, registers, scalars);
        if (outputs[k] < columns.length) columns[outputs[k]][row] = registers[outputs[k]];
      }
    }
  }
}

function grind({ state, bits, first, count, best }: GrindJob): void {
  for (let nonce = first; nonce < Math.min(first + count, best[0]); nonce++) {
    if (permute(Array.from(state).with(0, nonce))[0] % 2 ** bits === 0) best[0] = nonce;
  }
}

function permuteStates({ states, output = states, absorbing }: PermuteJob): void {
  for (let at = 0; at < states.length; at += 16) {
    if (absorbing !== undefined) {
      const [{ heap }, [state, block]] = [absorbing, absorbing.places.subarray(at / 8)];
      for (let i = 0; i < 16; i++) states[at + i] = add(heap[state + i], i < 8 ? heap[block + i] : 0);
    }
    output.set(permute(Array.from(states.subarray(at, at + 16))), at);
  }
}

function innerProduct(a: Column, b: Column): number {
  return a.reduce((sum, x, row) => add(sum, mul(x, b[row])), 0);
}

function perform(job: Job): void {
  if (job.kind === "program") runProgram(job);
  else if (job.kind === "grind") grind(job);
  else if (job.kind === "extend") {
    job.sources.forEach((source, i) => {
      const coefficients = interpolate(Array.from(source));
      for (const { shift, columns } of job.targets) columns[i].set(evaluatePolynomial(coefficients, shift));
    });
  } else if (job.kind === "hash") {
    for (let row = 0; row < job.input[0].length; row++) {
      const words = job.input.map((column) => column[row]);
      const digest = (job.pair ? hashPair : hashRow)(job.hash, words);
      for (const [i, column] of job.output.entries()) column[row] = digest[i];
    }
  } else if (job.kind === "inner-product") {
    job.output.set(
      job.columns.flatMap((column) => job.weights.map((weight) => innerProduct(column, weight))),
    );
  } else if (job.kind === "gather") {
    for (const [i, column] of job.output.entries()) {
      column.fill(0).set(job.picks.map((pick) => job.records[pick * job.stride + i]));
    }
  } else if (job.kind === "collect") {
    for (const [n, row] of job.picks.entries())
      job.output.set(
        job.columns.map((column) => column[row]),
        job.places[n],
      );
  } else permuteStates(job);
}

export function plainBackend(): Backend {
  return {
    allocate: (count, height) =>
      Array.from({ length: count }, () => new Uint32Array(height + 1).subarray(0, height)),
    resident: (words) => words,
    async run(jobs) {
      for (const job of jobs) {
        perform(job);
        await pause();
      }
    },
    runNow: (jobs) => jobs.forEach(perform),
    permuteOne: (state) => state.set(permute(Array.from(state))),
    scoped: (work) => work(),
    exclusive: (work) => work(),
    nested: (work) => work(),
    close: async () => {},
  };
}
