import { expect, test } from "vitest";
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

test("there is no verifier for a shape that is not one, or that keeps too few bits", () => {
  expect(() => airVerifier(instance, [65, 32])).toThrow("table counter has");
  expect(() => airVerifier(instance, [64, 32], { profile: "toString" })).toThrow(InputError);

  const wide = new TableBuilder("wide");
  wide.columns("x", 4096);
  const large = { air: { name: "large", publicValues: 0, tables: [wide.build()] }, fixed: [null] };
  expect(airVerifier(large, [2 ** 10]).security.total.conjectured).toBeGreaterThan(100);
  expect(() => airVerifier(large, [2 ** 22])).toThrow(/keeps 9\d bits, below 100/);
});
