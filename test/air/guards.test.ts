/** Each limit of the STARK's verifier at its edge, and each comparison in its last word. */
import { describe, expect, test } from "vitest";
import { TableBuilder } from "../../air/engine/table.js";
import { PROFILES, RELEASED_PROFILES } from "../../air/profiles.js";
import { roundTables } from "../../air/round/air.js";
import { decodeRoundProof, encodeRoundProof } from "../../air/round/envelope.js";
import { checkRoundShape, LARGEST_SHAPE, SMALLEST_SHAPE } from "../../air/round/shape.js";
import { identityRoot } from "../../air/round/verifier.js";
import { lookupWork } from "../../air/stark/constraints.js";
import { checkShape, proofWords } from "../../air/stark/shape.js";
import { CAP_WORDS } from "../../fri/merkle/shape.js";
import { Words } from "../../fri/transcript/native.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { ZERO } from "../../spec/primitives/extension.js";
import { P } from "../../spec/primitives/field.js";
import { refusal } from "../network/fixtures.js";
import { constantTables, proofOf, ruleAgainst, UNGROUND, verifyWith } from "./cheats.js";
import { counterExample } from "./example.js";

const bus = { name: "bus", width: 1 };
function tableOf(name, build = (_table) => {}) {
  const table = new TableBuilder(name);
  table.column("x");
  build(table);
  return table;
}
const talking = () =>
  tableOf("talking", (table) => {
    table.send("out", bus, [7], 1);
    table.receive("in", bus, [7], 1);
  });

const profile = { ...UNGROUND, queries: 4, grinding: { ...UNGROUND.grinding, constraints: 2 } };
const counter = await proofOf(counterExample(7), profile);
const busless = await proofOf(constantTables([[tableOf("silent"), 5, 1]]), profile);
const partly = await proofOf(
  constantTables([
    [tableOf("silent"), 5, 1],
    [talking(), 6, 1],
  ]),
  profile,
);

/** Changes the last word of each node in a cap. */
class MisCapping extends ProofWriter {
  override sendOpening(words: Uint32Array) {
    super.sendOpening(words.map((word, i) => (i < CAP_WORDS && i % 8 === 7 ? (word + 1) % P : word)));
  }
}
const misCapped = await proofOf(counterExample(7), profile, MisCapping);

test("a proof verifies whether all of its tables use a bus, some, or none", () => {
  expect([counter, partly, busless].map(ruleAgainst)).toEqual([undefined, undefined, undefined]);
});

test("the number of public values is the AIR's", () => {
  expect(ruleAgainst({ ...counter, publicValues: [...counter.publicValues, 0] })).toBe("public-values");
});

test("a row is below p even where a digest need not be", () => {
  const words = () => new Words(PROFILES.blake3, Uint32Array.of(P));
  expect(["elements", "digests"].map((kind) => refusal(() => words().take(1, kind)))).toEqual([
    "canonical-word",
    undefined,
  ]);
});

test("a tree's root must match in every word", () => {
  for (const at of [0, 1]) {
    const shifting = ({ open }) => ({ open: (root, ...rest) => open(root.with(at, ZERO), ...rest) });
    expect(refusal(() => verifyWith(counter, shifting))).toBe("merkle-root");
  }
});

test("a path must meet the cap in every word", () => {
  expect(ruleAgainst(misCapped)).toBe("merkle-path");
});

describe("the heights of a round", () => {
  const verdicts = (of, shapes) =>
    shapes.map((shape) => refusal(() => checkRoundShape(of, shape)) === undefined);
  const eachAt = (shape, height) => shape.map((own, t) => shape.with(t, height(own)));
  const none = Array(8).fill(false);

  test("stay within the limits", () => {
    expect(verdicts(RELEASED_PROFILES.default, [SMALLEST_SHAPE, LARGEST_SHAPE])).toEqual([true, true]);
    expect(
      verdicts(
        RELEASED_PROFILES.default,
        eachAt(LARGEST_SHAPE, (own) => own + 1),
      ),
    ).toEqual(none);
    expect(
      verdicts(
        PROFILES.default,
        eachAt(SMALLEST_SHAPE, (own) => own - 1),
      ),
    ).toEqual(none);
  });

  test("leave out only the second B or O, and only from version 2", () => {
    const shapes = eachAt(SMALLEST_SHAPE, () => 0);
    expect(verdicts(PROFILES.default, shapes)).toEqual(none.with(2, true).with(5, true));
    expect(verdicts(RELEASED_PROFILES.default, shapes)).toEqual(none);
  });
});

describe("a round's file", () => {
  const [a, b, c] = [1, 2, 3].map((byte) => new Uint8Array(32).fill(byte));
  function fileOf(of, shape, ...roots) {
    const { instance, logHeights } = roundTables(shape);
    const proof = new Uint32Array(proofWords(of, instance.air, logHeights));
    const segments = roots.slice(1).map((newRoot, i) => ({ oldRoot: roots[i], newRoot, shape, proof }));
    return encodeRoundProof({ profile: of, oldRoot: roots[0], newRoot: roots.at(-1), segments });
  }
  const ruleOf = (file) => refusal(() => decodeRoundProof(file));

  test("links each segment to the one before", () => {
    const { segments } = decodeRoundProof(fileOf(PROFILES.small, SMALLEST_SHAPE, a, b, c));
    expect(segments.map(({ oldRoot, newRoot }) => [oldRoot, newRoot])).toEqual([
      [a, b],
      [b, c],
    ]);
  });

  test("has the version of its profile, a shape within the limits, and one spelling of the identity", () => {
    expect(ruleOf(fileOf(PROFILES.small, SMALLEST_SHAPE, a, b).with(5, 1))).toBe("version");
    expect(ruleOf(fileOf(PROFILES.small, SMALLEST_SHAPE.with(7, 6), a, b))).toBe("shape");
    expect(ruleOf(fileOf(PROFILES.small, SMALLEST_SHAPE, a).with(6, RELEASED_PROFILES.small.id))).toBe(
      "profile",
    );
  });

  test("is the identity only on a digest", () => {
    for (const root of [null, new Uint8Array(32).fill(0xff)]) {
      expect(refusal(() => identityRoot({ oldRoot: root, newRoot: root }))).toBe("identity");
    }
  });
});

test("only what is sent or received counts against a bus's limit, and a table may have the greatest height", () => {
  const providing = tableOf("providing", (table) => {
    for (let i = 0; i < 481; i++) table.provide(`${i}`, bus, [7], 1);
  });
  expect(refusal(() => checkShape({ tables: [providing.build()] }, [22]))).toBeUndefined();
});

test("from version 2, the work before the lookup challenges grows by a bit each time the fractions double", () => {
  const air = { tables: [talking().build()] };
  const extra = (of) =>
    [16, 17, 18, 19].map((logHeight) => lookupWork(of, air, [logHeight]) - of.grinding.lookup);
  expect([extra(PROFILES.default), extra(RELEASED_PROFILES.default)]).toEqual([
    [0, 0, 1, 2],
    [0, 0, 0, 0],
  ]);
});
