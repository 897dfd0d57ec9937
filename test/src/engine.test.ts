import { expect, test } from "vitest";
import { RELEASED_PROFILES } from "../../air/profiles.js";
import { proveStark } from "../../air/stark/prover.js";
import { localBackend } from "../../fri/backends/local.js";
import { airVerifier, InputError, proveAir, Rejection, TableBuilder } from "../../src/entry/engine.js";
import { counterExample } from "../air/example.js";

const { instance, witness } = counterExample(6);
const options = { profile: "blake3", threads: 1 };

test("a proof of one's own AIR holds for its public values, heights and profile, and no others", async () => {
  const proof = await proveAir(instance, witness, options);
  const verifier = airVerifier(instance, [64, 32], options);
  verifier.verify(proof, [63]);
  expect(() => verifier.verify(proof, [62])).toThrow(Rejection);
  expect(() => airVerifier(instance, [128, 32], options).verify(proof, [63])).toThrow(Rejection);
  expect(() => airVerifier(instance, [64, 32], { profile: "sha256" }).verify(proof, [63])).toThrow(Rejection);
  expect(() => verifier.verify([...proof], [63])).toThrow(InputError);
});

test("a proof of release 0.1 still verifies, unless more bits are asked for than it has", async () => {
  const proof = await proveStark({
    profile: RELEASED_PROFILES.blake3,
    instance,
    witness,
    backend: localBackend(),
  });
  const verifier = airVerifier(instance, [64, 32], options);
  verifier.verify(proof, [63]);
  expect(verifier.releasedSecurity.total.conjectured).toBeLessThan(100);
  expect(() => airVerifier(instance, [64, 32], { ...options, minBits: 104 }).verify(proof, [63])).toThrow(
    expect.objectContaining({ rule: "expected-bits" }),
  );
  expect(() => airVerifier(instance, [64, 32], { minProvenBits: 100 })).toThrow("57 proven bits, below 100");
  expect(() => airVerifier(instance, [64, 32], { minBits: Number.NaN })).toThrow(InputError);
});

test("the witness is the one at the call, and must be in the field", async () => {
  const reused = counterExample(6).witness;
  const proving = proveAir(instance, reused, options);
  for (const { cells } of reused.traces) cells.fill(2 ** 31);
  airVerifier(instance, [64, 32], options).verify(await proving, [63]);
  await expect(proveAir(instance, reused, options)).rejects.toThrow("row 0 of column 0 is not below p");
});

test("there is no verifier for a shape that is not one, or that keeps too few bits", () => {
  expect(() => airVerifier(instance, [65, 32])).toThrow("table counter has");
  expect(() => airVerifier(instance, [64, 32], { profile: "toString" })).toThrow(InputError);

  const wide = new TableBuilder("wide");
  wide.columns("x", 2 ** 16);
  const large = { air: { name: "large", publicValues: 0, tables: [wide.build()] }, fixed: [null] };
  expect(airVerifier(large, [2 ** 10], { profile: "proven" }).security.total.conjectured).toBeGreaterThan(
    100,
  );
  expect(() => airVerifier(large, [2 ** 22])).toThrow(/keeps 9\d bits, below 100/);
});
