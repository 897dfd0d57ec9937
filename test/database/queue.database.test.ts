import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { openArchive } from "../../src/entry/network.js";
import { fromText, openBull, toText } from "../../src/history/bull.js";
import { queueRunner } from "../../src/history/queue.js";
import { newNetwork } from "../network/fixtures.js";
import { startPostgres } from "./postgres.js";

// The runner measures its patience in the pauses that it makes, so its two minutes pass in seconds.
vi.mock("node:timers/promises", async (original) => {
  const timers = await original();
  return { ...timers, setTimeout: (ms, ...rest) => timers.setTimeout(ms / 100, ...rest) };
});

const postgres = await startPostgres();
afterAll(() => postgres.close());

test("a job is queued again when its worker keeps the lock and never answers", async () => {
  const { Worker, name, connection } = await openBull(postgres.url);
  let release = () => {};
  const hung = new Promise((resolve) => {
    release = resolve;
  });
  let taken = 0;
  const work = async ({ data }) => (taken++ === 0 ? hung : toText(fromText(data).reverse()));
  const told = [];
  const archive = openArchive(newNetwork({ suite: "poseidon2" }).folder);
  const runner = await queueRunner(postgres.url, archive, (line) => told.push(line));
  const worker = new Worker(name, work, { connection, concurrency: 2 });
  onTestFinished(async () => {
    release();
    await Promise.all([worker.close(), runner.close()]);
  });

  expect(await runner.run(Uint8Array.of(1, 2), { accept: (answer) => [...answer] })).toEqual([2, 1]);
  expect(told).toEqual(["a worker has not answered in 120 s; the job is queued again"]);
  expect(taken).toBe(2);
});
