/**
 * The WebAssembly modules, each emitted and compiled when it is first needed. A verifier needs one or two.
 *
 * @module
 */
import { memoize } from "../../support/memo.js";
import type { Arena } from "./arena.js";
import { blake3Kernels } from "./blake3.js";
import { compile, type Routine } from "./emit.js";
import { gatherKernels } from "./gather.js";
import { machineKernels } from "./machine.js";
import { nttKernels } from "./ntt.js";
import { POSEIDON2_CONSTANTS, poseidon2Kernels } from "./poseidon2.js";
import { sha256Constants, sha256Kernels } from "./sha256.js";

interface Source {
  kernels(constantsAddress: number): Record<string, Routine>;
  constants?(): readonly number[];
}

const SOURCES = {
  ntt: { kernels: nttKernels },
  gather: { kernels: gatherKernels },
  machine: { kernels: machineKernels },
  poseidon2: { kernels: poseidon2Kernels, constants: () => POSEIDON2_CONSTANTS },
  blake3: { kernels: blake3Kernels },
  sha256: { kernels: sha256Kernels, constants: sha256Constants },
} satisfies Record<string, Source>;

export type ModuleName = keyof typeof SOURCES;

const compiled = new Map<ModuleName, WebAssembly.Module>();

/** The modules, ready to run on one arena: each has a kilobyte of the first page for its constants. */
export function modulesFor(arena: Arena): (name: ModuleName) => WebAssembly.Module {
  return memoize((name: ModuleName) => {
    const source: Source = SOURCES[name];
    const address = 1024 * Object.keys(SOURCES).indexOf(name);
    const constants = source.constants?.() ?? [];
    arena.words(address, constants.length).set(constants);
    const module = compiled.get(name) ?? compile(source.kernels(address));
    compiled.set(name, module);
    return module;
  });
}
