import { expect, test } from "vitest";
import { interpreter } from "../../air/engine/expression.js";
import { ROUND_AIR } from "../../air/round/air.js";
import { renderer, runsOf } from "../../docs/site/polynomial.js";
import { add, mul, P, sub } from "../../spec/primitives/field.js";
import { bytesOf } from "../air/round/rounds.js";

const valueFor = (name) => Buffer.from(bytesOf(name)).readUInt32LE() % P;

const fromGraph = interpreter({
  constant: (value) => value,
  publicValue: (_, name) => valueFor(`public.${name}`),
  cell: ({ name }, next) => valueFor(next ? `${name}′` : name),
  add,
  sub,
  mul,
});

/** Reads the text as a reader would, here by turning it into arithmetic on BigInts. */
function fromText(text) {
  const code = text
    .replace(/[a-z][\w.[\]]*′?|\d+/gi, (token) => `${/^\d/.test(token) ? token : valueFor(token)}n`)
    .replace(/[−·²³]/g, (sign) => ({ "−": "-", "·": "*", "²": "**2n", "³": "**3n" })[sign])
    .replace(/(^|\()-/g, "$10n-");
  return Number(((new Function(`return ${code}`)() % BigInt(P)) + BigInt(P)) % BigInt(P));
}

const unfold = ({ text, range }) =>
  range === undefined
    ? [text]
    : Array.from({ length: range.to - range.from + 1 }, (_, i) =>
        text.replaceAll("[i]", `[${range.from + i}]`),
      );

test.each([...new Set(ROUND_AIR.tables)])("the site shows the polynomials that Table $name has", (table) => {
  const expressions = [
    ...table.rules.flatMap(({ constraints }) => constraints),
    ...table.interactions.flatMap(({ tuple, count }) => [...tuple, count]),
  ];
  const shown = runsOf(expressions.map(renderer())).flatMap(unfold);
  expect(shown.map(fromText)).toEqual(expressions.map(fromGraph));
});

test("only neighbours that count up are folded", () => {
  expect(runsOf(["a[1] − b[1]", "a[2] − b[2]", "a[4] − b[4]", "c", "c"])).toEqual([
    { text: "a[i] − b[i]", range: { from: 1, to: 2 } },
    { text: "a[4] − b[4]" },
    { text: "c" },
    { text: "c" },
  ]);
});
