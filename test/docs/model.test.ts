import fc from "fast-check";
import { expect, test } from "vitest";
import { before, figureOfScene, nodesOf } from "../../docs/playground/model/figure.js";
import { record } from "../../docs/playground/model/run.js";
import { EMPTY_SCENE, keyOf, MAX_KEYS, named, roundOf, withKey } from "../../docs/playground/model/scene.js";
import { CHAPTERS } from "../../docs/site/chapters.js";
import { FORMULAS } from "../../docs/site/formulas.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { STATEMENTS } from "../../src/traceability/statements.js";

const scenes = fc.tuple(fc.uniqueArray(fc.nat(63), { maxLength: 12 }), fc.nat(12)).map(([keys, cut]) => {
  const all = keys.map((key) => named(`key ${key}`, key.toString(2).padStart(6, "0")));
  return { recorded: all.slice(0, cut), batch: all.slice(cut) };
});

const shape = (figure) => nodesOf(figure).map(({ label, bits }) => [label, bits]);

test("the drawing marks each opcode's node, and without its new nodes is the old tree", () => {
  fc.assert(
    fc.property(scenes, (scene) => {
      const { transcript } = roundOf(scene);
      const figure = figureOfScene(scene, transcript);
      const marked = nodesOf(figure).filter(({ at }) => at !== null);
      expect(marked.sort((a, b) => a.at - b.at).map(({ op, children }) => [op, children.length > 0])).toEqual(
        transcript.map(({ op, ...rest }) => [op, op === "S" ? expect.any(Boolean) : "depth" in rest]),
      );
      expect(shape(before(figure))).toEqual(shape(figureOfScene({ ...scene, batch: [] }, [])));
    }),
    { numRuns: 60 },
  );
});

test("a recorded run has a step for each opcode, and ends on the two roots", () => {
  fc.assert(
    fc.property(scenes, (scene) => {
      fc.pre(scene.batch.length > 0);
      const round = roundOf(scene);
      const { steps, rejection } = record(poseidon2, round);
      expect(rejection).toBeNull();
      expect(steps.map(({ at }) => at)).toEqual(["batch", ...round.transcript.keys(), "roots"]);
      expect(steps.at(-1).stack).toMatchObject([{ oldDigest: round.oldRoot, newDigest: round.newRoot }]);
    }),
    { numRuns: 30 },
  );
});

test("a key is bits, hex or a word, and a scene has room for only so many", () => {
  expect(keyOf("101")).toEqual(keyOf(`a${"0".repeat(63)}`));
  expect(keyOf(`0x${"01".repeat(32)}`)).toEqual(new Uint8Array(32).fill(1));
  expect(() => keyOf("1".repeat(257))).toThrow("256 bits");
  const full = Array.from({ length: MAX_KEYS }, (_, i) => `key ${i}`).reduce(
    (all, key) => withKey(all, key),
    EMPTY_SCENE,
  );
  expect(() => withKey(full, "one more")).toThrow(`${MAX_KEYS} keys`);
});

test("the book has every statement once, and a formula for all but three remarks", () => {
  const names = STATEMENTS.map(({ name }) => name);
  expect(CHAPTERS.flatMap(({ statements }) => statements).sort()).toEqual(names.toSorted());
  expect(Object.keys(FORMULAS)).toEqual(names.filter((name) => !/^Remark [234]$/.test(name)));
});
