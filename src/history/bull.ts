/**
 * The queue that folds and workers share: BullMQ, on its PostgreSQL backend. `bullmq` is loaded here and nowhere else.
 *
 * @module
 */
import { bytesToHex } from "@noble/hashes/utils.js";
import type { PostgresPoolConfig } from "bullmq";
import { programsDigest } from "../../recursion/history/verifier.js";
import { databaseAt } from "../database/database.js";
import { explainAbsence } from "../database/optional.js";

/** A database that is cut off answers nothing, so every wait has an end. */
const QUERY_MS = 60_000;

/** A job and its result travel as base64, since BullMQ stores JSON. */
export const toText = (bytes: Uint8Array): string => Buffer.from(bytes).toString("base64");
export const fromText = (text: unknown): Uint8Array =>
  new Uint8Array(Buffer.from(typeof text === "string" ? text : "", "base64"));

/** What a `Queue` or a `Worker` on a database needs. It connects to nothing yet. */
export async function openBull(url: string) {
  const { withBackend, createPostgresBackend } = await import("bullmq").catch(explainAbsence("bullmq"));
  // BullMQ makes its own connections, and needs none of our tables.
  const database = await databaseAt(url);
  await database.close();
  return {
    ...withBackend(createPostgresBackend),
    // All networks share the queue, but no release takes jobs for programs other than its own.
    name: `rsmt-fold-${bytesToHex(programsDigest()).slice(0, 16)}`,
    // BullMQ keeps the version of its schema, and migrates it.
    connection: {
      ...(database.config as PostgresPoolConfig),
      schema: "rsmt_jobs",
      migrate: true,
      max: 4,
      query_timeout: QUERY_MS,
    },
    /** An error of BullMQ's, without the password. */
    failure: (error: unknown) => database.failure(error),
  };
}

/** Passes a line on unless it was the last one, so that an outage is told of once. */
export function withoutRepeats(log: (line: string) => void = () => {}): (line: string) => void {
  let last: string | undefined;
  return (line) => {
    if (line !== last) log(line);
    last = line;
  };
}
