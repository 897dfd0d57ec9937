/**
 * `rsmt worker`.
 *
 * @module
 */
import { runFoldWorker } from "../../history/worker.js";
import type { ProverOptions } from "../../network/server/prover.js";
import { interruption } from "../progress.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, duration } from "../text.js";

export async function runWorker(options: ProverOptions & { database: string }): Promise<Report> {
  const log = (line: string): void => warn(`rsmt: ${line}`);
  const proved = await runFoldWorker({
    ...options,
    signal: interruption(),
    log,
    onReady: () => log("waiting for jobs"),
    onProved: (milliseconds) => log(`proved a job in ${duration(milliseconds)}`),
  });
  return { json: { proved }, text: [`Stopped, after ${count(proved, "job")}.`] };
}
