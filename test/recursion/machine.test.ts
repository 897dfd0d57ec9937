import { expect, test } from "vitest";
import { check } from "../../air/engine/checker.js";
import { proveStark } from "../../air/stark/prover.js";
import { verifyStark } from "../../air/stark/verifier.js";
import { simdBackend } from "../../fri/backends/simd/backend.js";
import { Circuit } from "../../recursion/circuit/circuit.js";
import { canonicalBits } from "../../recursion/circuit/gadgets.js";
import { LISTINGS } from "../../recursion/circuit/tables.js";
import { tracesOf } from "../../recursion/circuit/traces.js";
import { embed } from "../../spec/primitives/extension.js";
import { add, P } from "../../spec/primitives/field.js";
import { Rejection } from "../../spec/support/rejection.js";
import { input, instance, layOut, profile, witness } from "./inner.js";

function violations(circuit) {
  const traces = tracesOf(circuit, 11);
  return check(traces.instance, traces.witness);
}

function nativeRule(changed) {
  try {
    verifyStark(changed);
  } catch (error) {
    if (error instanceof Rejection) return error.rule;
    throw error;
  }
}

test("the circuit accepts a good proof, and its tables hold", () => {
  const circuit = layOut(input);
  expect(circuit.failures).toEqual([]);
  expect(violations(circuit)).toEqual([]);
});

test("a check that is turned off holds over zeros, and one that is turned on does not", () => {
  const blank = { ...input, proof: undefined };
  expect(violations(layOut(blank, undefined, false))).toEqual([]);
  expect(violations(layOut(blank, undefined, true))).not.toEqual([]);
});

test("the bus of lists delivers only the entry at the place asked for, and only from the same list", () => {
  const ask = (place, entry) => {
    const circuit = new Circuit();
    const digests = [1, 2, 3].map((n) => [circuit.scalar(n), circuit.scalar(10 + n)]);
    const claim = (at, digest) => ({ place: circuit.scalar(at), digest });
    circuit.assertListed(digests.slice(0, 2), [claim(1, digests[1]), claim(place, digests[entry])], {});
    circuit.assertListed(digests.slice(2), [], {});
    circuit.expose(digests[0]);
    const { instance, witness } = tracesOf(circuit, 5);
    // The folder chooses how often each of the three entries is offered.
    const { cells, height } = witness.traces.at(-1);
    return Array.from({ length: 27 }, (_, n) => [n % 3, Math.floor(n / 3) % 3, Math.floor(n / 9)]).some(
      (uses) => {
        cells.set(uses, 4 * height + 2);
        return check(instance, witness).every(({ message }) => !message.includes("lists"));
      },
    );
  };
  expect([ask(0, 0), ask(1, 1), ask(0, 1), ask(0, 2), ask(2, 2)]).toEqual([true, true, false, false, false]);
});

test("the wiring does not depend on the proof", () => {
  const wiring = (proof) =>
    tracesOf(layOut({ ...input, proof }), 11).instance.fixed.map(({ cells }) => cells.join());
  expect(wiring(undefined)).toEqual(wiring(input.proof));
});

test("the circuit and the native verifier reject a change to any part of a proof, by the same rule", () => {
  // The verifier takes each part of a proof as one view.
  const parts = [];
  const subarray = (start, end) => parts.push([start, end]) && input.proof.subarray(start, end);
  verifyStark({ ...input, proof: Object.assign(input.proof.slice(), { subarray }) });
  expect(parts.at(-1)[1]).toBe(input.proof.length);

  const rules = new Set();
  for (const at of parts.flatMap(([start, end]) => [start, end - 1])) {
    const changed = { ...input, proof: input.proof.with(at, add(input.proof[at], 1)) };
    const rule = nativeRule(changed);
    expect([at, layOut(changed).failures[0]?.rule]).toEqual([at, rule ?? "a rejection"]);
    expect(layOut(changed, undefined, true).failures[0]?.rule).toBe(rule);
    rules.add(rule);
  }
  expect([...rules].sort()).toEqual(["bus-balance", "merkle-path", "merkle-root", "proof-of-work"]);
});

test("both reject a well-formed proof of a false statement, and the tables do not hold", async () => {
  const publicValues = [5];
  const proof = await proveStark({
    profile,
    instance,
    witness: { ...witness, publicValues },
    backend: simdBackend(),
  });
  const circuit = layOut({ ...input, publicValues, proof });
  expect(nativeRule({ ...input, publicValues, proof })).toBe("constraints");
  expect(circuit.failures).toMatchObject([{ rule: "constraints" }]);
  expect(violations(circuit)).toMatchObject([{ table: "arithmetic", rule: "multiply-add" }]);
});

test("an element has one spelling in bits: x + p is refused", () => {
  const circuit = new Circuit();
  let bit = 0;
  circuit.hint = () => Circuit.prototype.hint.call(circuit, embed(((P + 5) >> bit++) & 1));
  canonicalBits(circuit, circuit.scalar(5));
  expect(circuit.failures).toMatchObject([{ rule: "canonical-bits" }]);
});

test("a change to any port of any kind of gate breaks a rule or the memory bus", () => {
  const circuit = new Circuit();
  const [x, y] = [circuit.hint([1, 2, 3, 4]), circuit.baseHint(1)];
  const z = circuit.hornerStep(circuit.mulAdd(x, x, y), x, x, y);
  circuit.expose(circuit.compress([x, z], [z, y], y));
  const { instance, witness } = tracesOf(circuit, 5);
  expect(check(instance, witness)).toEqual([]);
  for (const [kind, gates] of Object.entries(circuit.gates)) {
    const t = LISTINGS.indexOf(kind);
    const { width, height, cells } = witness.traces[t];
    for (let column = 0; column < width; column++) {
      const cell = column * height + gates.length - 1;
      const traces = witness.traces.with(t, { width, height, cells: cells.with(cell, add(cells[cell], 1)) });
      expect(check(instance, { ...witness, traces }), `${kind}, column ${column}`).not.toEqual([]);
    }
  }
});
