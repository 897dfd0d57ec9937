import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { securityOf } from "../../air/security/budget.js";
import { openBackend } from "../../fri/backends/node.js";
import { CIRCUIT_AIR } from "../../recursion/circuit/tables.js";
import { decodeCheckpoint, encodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { FOLDABLE_PROFILE, LOG_HEIGHTS } from "../../recursion/history/protocol.js";
import { foldRound, startHistory } from "../../recursion/history/prover.js";
import { verifyHistoryProof } from "../../recursion/history/verifier.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Ledger, rootOf, under } from "./ledger.js";

const backend = openBackend();
afterAll(() => backend.close());

const ledger = new Ledger(["0", "1"]);
let [first, checkpoint, round] = [];

beforeAll(async () => {
  first = await startHistory(ledger.genesis, { backend });
  round = await ledger.round({ batch: under("1", 5) });
  checkpoint = await foldRound(first, ...round, { backend });
});

// @tests Definition 12
test("a checkpoint that verified a shard's proof and the checkpoint before it states the history", () => {
  expect(verifyHistoryProof(checkpoint, ledger.genesis)).toMatchObject(ledger.statement);
  expect(verifyHistoryProof(first, ledger.genesis).rounds).toBe(0);
  expect(checkpoint.length).toBe(first.length);
  expect(checkpoint.length).toBeLessThan(500_000);
});

test("a history proof of version 1 is reported below the cost of its known forgery", () => {
  expect(securityOf(FOLDABLE_PROFILE, CIRCUIT_AIR, LOG_HEIGHTS).total.conjectured).toBeCloseTo(98.6, 1);
});

test("no public value can be changed", () => {
  const other = rootOf(under("0", 1));
  const digests = ["genesisDigest", "schemeCommitment", "globalRoot", "historyRoot", "programsDigest"];
  for (const change of [
    { alpha: 8 },
    { rounds: 2 },
    { program: 1 },
    ...digests.map((field) => ({ [field]: other })),
  ]) {
    expect(() =>
      verifyHistoryProof(encodeCheckpoint({ ...decodeCheckpoint(checkpoint), ...change })),
    ).toThrow(Rejection);
  }
});

test("a checkpoint of another genesis is rejected", () => {
  for (const { genesis } of [new Ledger(["0", "1"], 8), new Ledger([""])]) {
    expect(() => verifyHistoryProof(checkpoint, genesis)).toThrow("other-genesis");
  }
});

test("a damaged file is rejected with a reason", () => {
  const at = fc.oneof(fc.nat(180), fc.nat(checkpoint.length - 1));
  fc.assert(
    fc.property(at, fc.integer({ min: 1, max: 255 }), (at, flip) => {
      expect(() => verifyHistoryProof(checkpoint.with(at, checkpoint[at] ^ flip))).toThrow(Rejection);
      expect(() => verifyHistoryProof(checkpoint.subarray(0, at))).toThrow("truncated");
    }),
    { numRuns: 40 },
  );
  expect(() => verifyHistoryProof(Uint8Array.from([...checkpoint, 0]))).toThrow("trailing-bytes");
});

test("an honest folder refuses to fold a round twice", async () => {
  await expect(foldRound(checkpoint, ...round, { backend })).rejects.toThrow("stale-root");
});
