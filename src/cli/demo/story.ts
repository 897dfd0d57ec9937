/**
 * The demo is a list of chapters. A chapter does real work, and yields a step each time it has something to tell.
 *
 * @module
 */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { rejectionOf } from "../../../spec/support/checks.js";
import type { Rejection } from "../../../spec/support/rejection.js";
import { type BatchRow, readBatch } from "../../batch/read.js";
import { bundledSuite } from "../../conformance/bundled.js";

export interface StoryStep {
  title: string;
  /** Labels and what to show beside them. */
  rows: string[][];
  /** The step's facts under `--json`. */
  json: object;
}

/** The path of a file in the package's examples/. */
export function examplePath(name: string): string {
  return join(dirname(bundledSuite()), "examples", name);
}

export function exampleBatch(name: string): BatchRow[] {
  return readBatch(readFileSync(examplePath(name)));
}

/** The rejection of a forgery. Should it be accepted, the demo fails. */
export function refusalOf(check: () => unknown): Rejection {
  const rejection = rejectionOf(check);
  if (rejection === null) throw new Error("a forgery was accepted");
  return rejection;
}
