import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openBackend } from "../../fri/backends/node.js";
import { checkpointOfSpan, decodeCheckpoint, encodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { stepsOf } from "../../recursion/history/plan.js";
import { checkpointSecurity } from "../../recursion/history/security.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import { Rejection } from "../../spec/support/rejection.js";
import { JOB, runJob, SPAN } from "../../src/history/jobs.js";
import { fromGenesis, Ledger, rootOf, under } from "./ledger.js";
import { releasedFile, releasedGenesis } from "./released.js";

const backend = openBackend();
afterAll(() => backend.close());

const ledger = new Ledger(["0", "1"]);
const { genesis } = ledger;
const prove = async (task) => SPAN.decode(await runJob(JOB.encode(task), { backend }));
let [steps, open, closed, checkpoint] = [];

beforeAll(async () => {
  steps = stepsOf(...(await ledger.round({ splits: ["0"], batch: under("1", 5) })));
  open = await prove(fromGenesis(genesis, steps[0]));
  closed = await prove({ kind: "extend", before: open, step: steps[1] });
  checkpoint = checkpointOfSpan(closed, genesis);
});

// @tests Definition 12
test("a checkpoint that verified a shard's proof and the span before it states the history", () => {
  expect(verifyHistoryProof(checkpoint, genesis)).toMatchObject(ledger.statement);
  expect(checkpoint.length).toBeLessThanOrEqual(250_000);
});

test("a true span that ends within a round is no checkpoint", () => {
  expect(() => verifyHistoryProof(checkpointOfSpan(open, genesis), genesis)).toThrow("proof-of-work");
});

test("a new network's checkpoint has 104 bits, and a released network's claims no more than its released proofs", () => {
  const bits = (claim) => checkpointSecurity(claim).total.conjectured;
  expect(bits(decodeCheckpoint(checkpoint))).toBeGreaterThanOrEqual(104);
  expect(bits({ ...decodeCheckpoint(checkpoint), origin: releasedGenesis })).toBe(
    bits(decodeCheckpoint(releasedFile)),
  );
});

test("no public value can be changed", () => {
  const other = rootOf(under("0", 1));
  const claim = decodeCheckpoint(checkpoint);
  const digests = ["genesisDigest", "schemeCommitment", "globalRoot", "historyRoot", "programsDigest"];
  const origins = [{ profileId: 2 }, { schemeCommitment: other }, { globalRoot: other }, { settings: other }];
  for (const change of [
    { alpha: 8 },
    { rounds: 2 },
    { program: 1 },
    ...digests.map((field) => ({ [field]: other })),
    ...origins.map((changed) => ({ origin: { ...claim.origin, ...changed } })),
  ]) {
    expect(() => verifyHistoryProof(encodeCheckpoint({ ...claim, ...change }))).toThrow(Rejection);
  }
});

test("a checkpoint of another genesis is rejected", () => {
  for (const { genesis } of [new Ledger(["0", "1"], 8), new Ledger([""])]) {
    expect(() => verifyHistoryProof(checkpoint, genesis)).toThrow("other-genesis");
  }
});

test("a damaged file is rejected with a reason", () => {
  const at = fc.oneof(fc.nat(280), fc.nat(checkpoint.length - 1));
  fc.assert(
    fc.property(at, fc.integer({ min: 1, max: 255 }), (at, flip) => {
      expect(() => verifyHistoryProof(checkpoint.with(at, checkpoint[at] ^ flip))).toThrow(Rejection);
      expect(() => verifyHistoryProof(checkpoint.subarray(0, at))).toThrow("truncated");
    }),
    { numRuns: 40 },
  );
  expect(() => verifyHistoryProof(Uint8Array.from([...checkpoint, 0]))).toThrow("trailing-bytes");
});

test("an honest worker refuses to fold a step twice, and a job that is malformed", async () => {
  await expect(prove({ kind: "extend", before: closed, step: steps[0] })).rejects.toThrow("stale-root");
  const job = JOB.encode({ kind: "extend", before: open, step: steps[1] });
  await expect(runJob(job.subarray(0, -1), { backend })).rejects.toThrow("truncated");
  await expect(prove(fromGenesis(genesis, { ...steps[1], profileId: 10 }))).rejects.toThrow("unfoldable");
});
