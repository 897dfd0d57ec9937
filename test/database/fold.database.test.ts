import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { decodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { PROGRAM_KEYS } from "../../recursion/history/keys.js";
import { programOf, runProgram } from "../../recursion/history/programs.js";
import { openArchive, openNode } from "../../src/entry/network.js";
import { audit } from "../../src/entry/verify.js";
import { fromText, openBull, toText } from "../../src/history/bull.js";
import { JOB, SPAN } from "../../src/history/jobs.js";
import { VECTORS } from "../conformance/bundled.js";
import { keysIn, newNetwork } from "../network/fixtures.js";
import { scratch, started } from "../rsmt.js";
import { PASSWORD, startPostgres } from "./postgres.js";

const postgres = await startPostgres();
afterAll(() => postgres.close());

const PATIENT = { timeout: 500_000, interval: 100 };

/** In turn: no span at all, a failure, the right span under a proof of something else, and the wrong span. */
function garbage(data, turn) {
  if (turn % 4 === 0) return { not: "a span" };
  if (turn % 4 === 1) throw new Error("out of order");
  const task = JOB.decode(fromText(data));
  const span = runProgram(new Circuit(), PROGRAM_KEYS, task, () => {});
  const { proof } = decodeCheckpoint(readFileSync(join(VECTORS, "checkpoint-2.bin")));
  return toText(
    SPAN.encode({ ...span, to: turn % 4 === 2 ? span.to : span.from, program: programOf(task), proof }),
  );
}

test("a fold audits, though a worker returns garbage, another is killed, and coordinator and database restart", {
  timeout: 1_200_000,
}, async () => {
  const { folder, genesis } = newNetwork({ suite: "poseidon2" });
  const node = await openNode(folder);
  for (let round = 0; round < 4; round++) await node.record(keysIn("", 2));
  await node.close();

  const { Queue, Worker, name, connection } = await openBull(postgres.url);
  const queue = new Queue(name, { connection }).on("error", () => {});
  let turns = 0;
  const vandal = new Worker(name, async ({ data }) => garbage(data, turns++), { connection }).on(
    "error",
    () => {},
  );
  onTestFinished(() => Promise.all([queue.close(), vandal.close()]).then(() => {}));

  const out = join(folder, "history.checkpoint");
  const coordinate = () =>
    started(["fold", folder, "--database", postgres.url, "--out", out, "--json", "--follow", "--to", "4"]);
  const first = coordinate();
  for (const said of ["(truncated", "out of order", "(proof-of-work", "(other-span"]) await first.says(said);

  // The workers have an empty folder, and the password only in their environment.
  const elsewhere = { cwd: scratch(), env: { ...process.env, PGPASSWORD: PASSWORD } };
  const url = postgres.url.replace(`:${PASSWORD}`, "");
  const [doomed, steady] = [0, 1].map(() =>
    started(["worker", "--database", url, "--threads", "1", "--json"], elsewhere),
  );
  await vandal.close();
  await vi.waitUntil(async () => (await queue.getActiveCount()) === 2, PATIENT);
  await doomed.stop("SIGKILL");

  await first.says("1 of 4 steps proved");
  await first.stop("SIGKILL");
  const second = coordinate();
  await second.says("2 of 4 steps proved");
  await postgres.stop();
  await second.says("trying again");
  await postgres.start();

  const { status, stdout } = await second.ended;
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({ status: 0, rounds: 4 });
  const archive = openArchive(folder);
  expect(audit(readFileSync(out), genesis, { archive })).toMatchObject({ valid: true, sealedRounds: 4 });
  expect(await queue.getJobCountByTypes("waiting", "completed", "failed")).toBe(0);

  // Four steps, and the join of the span that was begun for the worker who died.
  expect(JSON.parse((await steady.stop()).stdout).proved).toBeGreaterThanOrEqual(5);
  for (const { ended } of [first, second, steady])
    expect(JSON.stringify(await ended)).not.toContain(PASSWORD);
});

test.each(["worker", "fold"])(
  "%s with a wrong password names the database, and not the password",
  async (command) => {
    const rest =
      command === "fold" ? [newNetwork({ suite: "poseidon2" }).folder, "--out", join(scratch(), "x")] : [];
    const { status, stderr } = await started([
      command,
      ...rest,
      "--database",
      postgres.url.replace(PASSWORD, "hunter2"),
    ]).ended;
    expect(status).toBe(2);
    expect(stderr).toContain(`127.0.0.1:${postgres.port}`);
    expect(stderr).not.toContain("hunter2");
  },
);
