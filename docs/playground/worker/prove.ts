/**
 * Proving in a worker: the library's own prover, on the fastest backend that the browser has.
 *
 * @module
 */

import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import { proveRound } from "../../../air/round/prover.js";
import type { Backend } from "../../../fri/backends/backend.js";
import { simdIsAvailable } from "../../../fri/backends/simd/backend.js";
import { openWebBackend } from "../../../fri/backends/web.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { count, duration, hex, size } from "../../../src/cli/text.js";
import { WorkingTree } from "../../../src/dictionary/tree/tree.js";
import { bytesOf } from "../model/scene.js";
import { type Proved, type ProveRequest, spawn } from "./protocol.js";

/** Key i is the SHA-256 of "key i", and its value that of "value i". */
function sampleRound(keys: number): Round {
  const batch = Array.from({ length: keys }, (_, i) => ({
    key: bytesOf(`key ${i}`),
    value: bytesOf(`value ${i}`),
  }));
  return WorkingTree.empty(poseidon2).merge(batch).round;
}

let opened: { backend: Backend; description: string } | undefined;

/** The bundle of fri/backends/web-assistant.ts. */
declare const ASSISTANT_SOURCE: string;

function open(threads: number): { backend: Backend; description: string } {
  const workers = threads === 1 ? "one worker" : `${threads} workers over shared memory`;
  const description = simdIsAvailable()
    ? `${workers}, in WebAssembly SIMD`
    : "one worker, in plain JavaScript";
  return { backend: openWebBackend(threads, () => spawn(ASSISTANT_SOURCE)), description };
}

export async function prove({ round: given, profile, threads }: ProveRequest): Promise<Proved> {
  const round = typeof given === "number" ? sampleRound(given) : given;
  const start = performance.now();
  opened ??= open(threads);
  const { backend, description } = opened;
  const proof = await proveRound(round, {
    profile,
    backend,
    onProgress: (progress) => postMessage({ progress }),
  });
  const elapsed = duration(performance.now() - start);
  return {
    proof: new Uint8Array(proof),
    facts: [
      ["round", `${count(round.batch.length, "key")}, ${count(round.transcript.length, "opcode")}`],
      ["time", `${elapsed} on ${description}`],
      ["size", size(proof.length)],
      ["old root", hex(round.oldRoot)],
      ["new root", hex(round.newRoot)],
      ["file's SHA-256", bytesToHex(sha256(proof))],
    ],
  };
}
