import { afterAll, describe, expect, test } from "vitest";
import { check, mainTrace } from "../../air/engine/checker.js";
import { TableBuilder } from "../../air/engine/table.js";
import { zeroTrace } from "../../air/engine/trace.js";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { keyOf } from "../../air/stark/key.js";
import { logHeightsOfWitness, proveStark } from "../../air/stark/prover.js";
import { proofLayout } from "../../air/stark/shape.js";
import { verifyStark } from "../../air/stark/verifier.js";
import { openBackend } from "../../fri/backends/node.js";
import { counterExample } from "./example.js";

const backend = openBackend({ threads: 2 });
afterAll(() => backend.close());

/** Less grinding, which the plain backend would spend its time on. */
const quick = (profile) => ({
  ...profile,
  grinding: { lookup: 5, constraints: 3, outOfDomain: 2, batching: 5, folding: 4, queries: 6 },
});

async function proved(profile, { instance, witness }, on = backend) {
  const proof = await proveStark({ profile, instance, witness, backend: on });
  const { air } = instance;
  const { publicValues } = witness;
  return {
    profile,
    air,
    key: keyOf(profile, instance),
    logHeights: logHeightsOfWitness(witness),
    publicValues,
    proof,
  };
}

describe.each([PROFILES.default, PROFILES.small, PROFILES.sha256, PROFILES.blake3, RELEASED_PROFILES.blake3])(
  "under $name of version $version",
  (full) => {
    const profile = quick(full);

    test.each([5, 6, 12])(
      "a table of 2^%i rows proves and verifies, at the predicted size",
      async (logHeight) => {
        const input = await proved(profile, counterExample(logHeight));
        verifyStark(input);
        const layout = proofLayout(profile, input.air, input.logHeights);
        expect(input.proof.length).toBe(layout.reduce((sum, { words }) => sum + words, 0));
      },
    );

    test("the proof does not depend on the backend or the threads", async () => {
      const backends = [backend, openBackend({ threads: 1 }), openBackend({ kind: "plain" })];
      const inputs = await Promise.all(backends.map((on) => proved(profile, counterExample(9), on)));
      expect(new Set(inputs.map(({ proof }) => proof.join())).size).toBe(1);
    });
  },
);

test("an AIR needs neither fixed columns nor buses", async () => {
  const table = new TableBuilder("zeros");
  table.rule("zero", "", table.column("x"));
  const instance = { air: { name: "zeros", publicValues: 0, tables: [table.build()] }, fixed: [null] };
  const input = await proved(PROFILES.blake3, {
    instance,
    witness: { traces: [zeroTrace(1, 64)], publicValues: [] },
  });
  verifyStark(input);
  const layout = proofLayout(input.profile, input.air, input.logHeights);
  expect(input.proof.length).toBe(layout.reduce((sum, { words }) => sum + words, 0));
});

test.each([
  ["the first row", 0, 0, { table: "counter", row: 0, rule: "start" }, "bus-balance"],
  ["a derived cell", 0, 2 * 64 + 7, { table: "counter", row: 7, rule: "cube" }, "constraints"],
  ["a multiplicity", 1, 3, { kind: "bus", rule: "small" }, "bus-balance"],
])(
  "a change to %s is named by the checker and rejected by the verifier",
  async (_, t, cell, violation, rule) => {
    const { instance, witness } = counterExample(6);
    expect(check(instance, witness)).toEqual([]);
    const traces = witness.traces.map((_, i) => mainTrace(instance, witness, i));
    traces[t].cells[cell]++;
    const forged = { ...witness, traces };
    expect(check(instance, forged)).toContainEqual(expect.objectContaining(violation));
    const input = await proved(quick(PROFILES.blake3), { instance, witness: forged });
    expect(() => verifyStark(input)).toThrow(expect.objectContaining({ rule }));
  },
);

test("a cancelled proof stops, and the backend serves the next", async () => {
  const [example, controller] = [counterExample(8), new AbortController()];
  const stages = [];
  const onProgress = ({ stage }) => stages.push(stage) === 2 && controller.abort();
  const cancelled = proveStark({
    profile: PROFILES.blake3,
    ...example,
    backend,
    onProgress,
    signal: controller.signal,
  });
  await expect(cancelled).rejects.toThrow("aborted");
  expect(stages).toEqual(["trace", "commit"]);
  verifyStark(await proved(PROFILES.blake3, example));
});
