import { describe, expect, test } from "vitest";
import { check, mainTrace } from "../../../air/engine/checker.js";
import type { Witness } from "../../../air/engine/instance.js";
import type { Air } from "../../../air/engine/table.js";
import { ROUND_AIR, ROUND_INSTANCE } from "../../../air/round/air.js";
import { POW2, RANGE } from "../../../air/round/buses.js";
import { add } from "../../../spec/primitives/field.js";
import { B, lookupRow, rowOf } from "./draft.js";
import { extract, refusalOf } from "./extractor.js";
import { FORGERIES } from "./forgeries/all.js";
import { draftOf, forge, fresh, join, kept, opaque, opening, without } from "./forgeries/forgery.js";

/** What no forgery needs removed alone, because the rest of the AIR implies it, and why it stays. */
const IMPLIED: Record<string, string> = {
  "A/first-row-real": "insertions-start implies it by accident; that a root exists should not hang on that",
  "A/first-row-zero": "it and root-spans-all imply each other; it makes `row` the row's index",
  "A/root-spans-all": "the tree bus implies it; the paper states it, and it makes spanning a local fact",
  "A/last-row-padding": "the tree bus implies it, but the bus argument needs real − isRoot to be a bit first",
  "J/child-flags": "the tree bus implies it, but the bus argument needs every count to be a bit first",
  "J/right.gap": "a region with bit d set is deeper than d; it shares a column, and keeps both sides alike",
};

/** One end of a bus whose other end cannot fall silent. Removing it makes honest rounds fail, not false ones pass. */
const SUPPLIERS = [
  "A/child",
  "A/parent",
  "B/state",
  "B/digest",
  "L/leaf",
  "J/parent",
  "O/parent",
  "R/range",
  "P/pow2",
];

const objections = (air: Air, witness: Witness) =>
  check({ ...ROUND_INSTANCE, air }, witness).map(({ message }) => message);

/** Every opcode, both kinds of junction with an opaque child on either side, and a cut in the last limb. */
const everything = () =>
  draftOf([
    ...[opaque(), opening(77, 1, 40), fresh(1, 40, 45), join(45), join(1)],
    ...[
      kept(0, 31),
      fresh(0, 31, 250),
      join(250),
      fresh(0, 9),
      fresh(0, 9, 29),
      join(29),
      join(9),
      opaque(),
      join(3),
    ],
    join(0),
  ]);

// @tests Theorem 4
describe("each forgery is stopped, and gets through once its obstacle is removed", () => {
  test.each(FORGERIES)("$name", (forgery) => {
    const witness = forge(forgery);
    expect(objections(ROUND_AIR, witness)).not.toEqual([]);
    expect(refusalOf(extract(witness)) === null).toBe(forgery.spellsTrueRun ?? false);
    const weakened = without(...forgery.stoppedBy);
    expect(objections(weakened, forge(forgery, weakened))).toEqual([]);
  });
});

test("every rule and interaction is the only obstacle to some forgery, or has a reason to stay", () => {
  const all = ROUND_AIR.tables.flatMap((table) =>
    [...table.rules, ...table.interactions].map(({ name }) => `${table.name}/${name}`),
  );
  const needed = new Set(FORGERIES.flatMap(({ stoppedBy }) => (stoppedBy.length === 1 ? stoppedBy : [])));
  const others = [...new Set(all)].filter((name) => !needed.has(name));
  expect(others.sort()).toEqual([...Object.keys(IMPLIED), ...SUPPLIERS].sort());
});

test.each(SUPPLIERS)("without %s, an honest witness fails", (name) => {
  expect(objections(without(name), everything().finish(without(name)))).not.toEqual([]);
});

test("the repairs leave an honest witness valid, and the extractor reads its round back", () => {
  const witness = everything().finish();
  expect(objections(ROUND_AIR, witness)).toEqual([]);
  expect(refusalOf(extract(witness))).toBeNull();
});

test("no cell of any column can change unnoticed", () => {
  const honest = everything();
  const traces = honest.traces.map((_, t) => mainTrace(ROUND_INSTANCE, honest, t));
  const witness = { traces, publicValues: honest.publicValues };

  /** A lookup that stays inside its table binds nothing, since the prover may count again. */
  const seenFrom = (t: number, row: number) => {
    const { rules, interactions } = ROUND_AIR.tables[t];
    const [here, above] = [row, Math.max(row - 1, 0)].map((each) => rowOf(witness, t, each));
    const applies = { every: true, first: row === 0, last: row === traces[t].height - 1, transition: false };
    const broken = rules.some(({ scope, constraints }) =>
      constraints.some((zero) => (scope === "transition" ? above(zero) : applies[scope] && here(zero))),
    );
    const traffic = interactions.map((each) => {
      const [count, fields] = [here(each.count), each.tuple.map(here)];
      if (count === 0) return "";
      const isLookup = each.role === "receive" && [RANGE, POW2].includes(each.bus);
      return `${count} ${isLookup ? lookupRow(each, fields) !== undefined : fields}`;
    });
    return `${broken} ${traffic}`;
  };

  const loose = ROUND_AIR.tables.flatMap((table, t) => {
    const { cells, height } = traces[t];
    const rows = t === B || t === B + 1 ? [0, height - 1] : [...Array(16).keys(), height - 1];
    const columns = [...table.witness, ...table.derived.map(({ column }) => column)];
    return rows.flatMap((row) => {
      const before = seenFrom(t, row);
      return columns.flatMap(({ name }, c) => {
        const cell = cells[c * height + row];
        cells[c * height + row] = add(cell, 1);
        const isBound = seenFrom(t, row) !== before;
        cells[c * height + row] = cell;
        return isBound ? [] : [`${table.name}.${name} in row ${row}`];
      });
    });
  });
  expect(loose).toEqual([]);
});
