/** The proof is about the rules that we ship: with any of these weakened in the export, Coq rejects it. */
import { cpSync, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { expr } from "../../air/engine/expression.js";
import { ROUND_INSTANCE } from "../../air/round/air.js";
import { coqTable } from "../../formal/Air/scripts/gallina.js";
import { FORMAL, make, runInFormal, sourceOf } from "./coq.js";

/** The files of Air/Proofs that cite each table, in the order in which they are checked. */
const PROOFS = {
  A: ["TableA", "Numbering"],
  B: ["TableB"],
  L: ["TableL"],
  J: ["TableJ"],
  O: ["TableO"],
  R: ["Lookups"],
  P: ["Lookups"],
};

beforeAll(() =>
  make(...Object.values(PROOFS).flatMap((files) => files.map((file) => `Air/Proofs/${file}.vo`))),
);

/** Changes the rule or interaction of this name, or drops it where `change` returns nothing. */
const changing = (kind, name, change) => (listing) => {
  const { table } = listing;
  expect(table[kind].map((item) => item.name)).toContain(name);
  const items = table[kind].flatMap((item) => (item.name === name ? change(item) : item));
  return { ...listing, table: { ...table, [kind]: items } };
};

const withoutRule = (name) => changing("rules", name, () => []);
const withoutReceive = (name) => changing("interactions", name, () => []);
const withoutLastConstraint = (name) =>
  changing("rules", name, (rule) => ({ ...rule, constraints: rule.constraints.slice(0, -1) }));
const waivedOnLastRow = (name) => changing("rules", name, (rule) => ({ ...rule, scope: "transition" }));
const widenedToTenBits = (name) =>
  changing("interactions", name, (lookup) => ({ ...lookup, tuple: lookup.tuple.with(0, expr(10)) }));

/** The first row of R then says that 1 is a number of no bits. */
const withFalseRow = ({ table, fixed }) => ({
  table,
  fixed: { ...fixed, cells: fixed.cells.with(fixed.height, 1) },
});

/** The lemma at which Coq stops when a table is exported as `weaken` leaves it, or null if it accepts all. */
async function firstFailure(name, weaken) {
  const t = ROUND_INSTANCE.air.tables.findIndex((table) => table.name === name);
  const { table, fixed } = weaken({ table: ROUND_INSTANCE.air.tables[t], fixed: ROUND_INSTANCE.fixed[t] });
  const copy = mkdtempSync(join(tmpdir(), "rsmt-weakened-"));
  const compile = (path, text) => {
    writeFileSync(join(copy, path), text);
    return runInFormal("timeout", "300", "coqc", "-q", "-noglob", "-Q", copy, "Rsmt", join(copy, path));
  };
  try {
    const filter = (path) => path.endsWith(".vo") || statSync(path).isDirectory();
    for (const folder of ["Model", "Air"])
      cpSync(join(FORMAL, folder), join(copy, folder), { recursive: true, filter });
    await compile(`Air/Export/${name}.v`, coqTable(table, fixed));
    for (const file of PROOFS[name]) {
      const path = `Air/Proofs/${file}.v`;
      try {
        await compile(path, sourceOf(path));
      } catch (error) {
        const [, line] = /line (\d+), characters [\d-]+:\nError/.exec(error.stderr) ?? [];
        if (line === undefined) throw error;
        const checked = sourceOf(path).split("\n").slice(0, Number(line)).join("\n");
        return [...checked.matchAll(/^\s*(?:Lemma|Theorem) (\w+)/gm)].at(-1)[1];
      }
    }
    return null;
  } finally {
    rmSync(copy, { recursive: true });
  }
}

test("a table that is exported unchanged passes", async () => {
  expect(await firstFailure("A", (listing) => listing)).toBeNull();
});

test.each([
  ["A", "inserted-absent is removed", "inserted_entry", withoutRule("inserted-absent")],
  ["A", "insertions-continue is removed", "transition_rules", withoutRule("insertions-continue")],
  ["B", "sbox-cube skips one S-box", "computes_poseidon2", withoutLastConstraint("sbox-cube")],
  ["B", "sbox-seventh skips the last row", "computes_poseidon2", waivedOnLastRow("sbox-seventh")],
  ["L", "zero-padding is removed", "real_is_bit", withoutRule("zero-padding")],
  ["J", "confinement spares the right child", "confinement", withoutLastConstraint("confinement")],
  ["J", "pass-through skips the last row", "pass_through", waivedOnLastRow("pass-through")],
  ["O", "later-limbs-zero spares the last limb", "boundary_rules", withoutLastConstraint("later-limbs-zero")],
  ["O", "digits-fill-in-order is removed", "boundary_rules", withoutRule("digits-fill-in-order")],
  ["P", "zero-padding is removed", "powers_padded", withoutRule("zero-padding")],
  ["L", "a key's last digit may have ten bits", "hashes_a_leaf", widenedToTenBits("key[8][1]")],
  ["J", "left.gap is not looked up", "children_placed", withoutReceive("left.gap")],
  ["R", "one fixed row is false", "ranges_listed", withFalseRow],
])("in Table %s, if %s, Coq rejects %s", async (table, _, lemma, weaken) => {
  expect(await firstFailure(table, weaken)).toBe(lemma);
});
