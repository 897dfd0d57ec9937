/**
 * A fold's dealings with a service: it takes the rounds, and hands back checkpoints.
 *
 * @module
 */
import { Rejection } from "../../spec/support/rejection.js";
import { takeBytes } from "../base/arguments.js";
import { InputError } from "../base/input-error.js";
import { Endpoint } from "../network/client/endpoint.js";
import type { ArchiveSource } from "../network/protocol/archive-layout.js";
import { Unavailable } from "../network/protocol/errors.js";
import { adoptCheckpoint } from "../network/server/archive/accept.js";
import type { Archive } from "../network/server/archive/archive.js";
import { mirrorArchive } from "../network/server/archive/mirror.js";
import { proofVerifier } from "../verifiers/consistency.js";

/** Brings a mirror up to its source, and takes the source's checkpoint if that saves work. */
export async function fetchRounds(
  source: ArchiveSource,
  mirror: Archive,
  log: (line: string) => void,
): Promise<void> {
  try {
    await mirrorArchive(source, mirror, proofVerifier(mirror.genesis), { fill: false });
  } catch (error) {
    // The source may have pruned a round between naming it and being asked for it.
    throw error instanceof Rejection && error.rule === "archive-missing"
      ? new Unavailable(error.message)
      : error;
  }
  await adoptCheckpoint(source, mirror).catch((error) => {
    if (!(error instanceof Rejection || error instanceof InputError)) throw error;
    log(`the source's checkpoint was not taken: ${error.message}`);
  });
}

/**
 * Hands a checkpoint to a service. Returns false if the service has one of as many rounds already, and throws a
 * `Rejection` if it refuses.
 *
 * @example
 * ```ts
 * const { checkpoint } = await foldArchive(openArchive("mirror"));
 * await submitCheckpoint("http://127.0.0.1:8640", checkpoint);
 * ```
 */
export async function submitCheckpoint(
  url: string,
  checkpoint: Uint8Array,
  signal?: AbortSignal,
): Promise<boolean> {
  const body = takeBytes(checkpoint, "the checkpoint");
  return (await new Endpoint(url).json<{ kept?: unknown }>("/v1/checkpoint", { body, signal })).kept === true;
}
