/**
 * Table A: one row for each opcode, holding the stack entry that it pushes. There is no stack. Every
 * entry but the last goes on the tree bus, and the last is the public transition.
 *
 * @implements Algorithm 2
 * @module
 */

import { KEY_BITS } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { sum } from "../../engine/expression.js";
import { publicValue, TableBuilder } from "../../engine/table.js";
import { LEAF, PARENT, parentTuple, TREE, treeTuple } from "../buses.js";
import { ARITHMETIZATION, bit, equalWhen, padWithZeros } from "./rows.js";

const table = new TableBuilder("A");

const selectors = ["isS", "isO", "isOL", "isL", "isN"].map((name) => table.column(name));
const [isS, isO, isOL, isL, isN] = selectors;
const real = sum(selectors);
const isRoot = table.column("isRoot");
const noneInserted = table.column("noneInserted");
const entry = {
  row: table.column("row"),
  start: table.column("start"),
  oldDigest: table.columns("oldDigest", DIGEST_WORDS),
  newDigest: table.columns("newDigest", DIGEST_WORDS),
  absent: table.column("absent"),
  depth: table.column("depth"),
  region: table.columns("region", LIMBS),
};
const { row, start, oldDigest, newDigest, absent, depth, region } = entry;

table.rule("one-opcode", "Algorithm 2", selectors.map(bit));
padWithZeros(table, real);

// Real rows come first and are numbered from zero; the last of them is the root. A term has an odd
// number of opcodes, so it always leaves a row of padding.
table.rule("first-row-real", "Lemma 5", real.not(), "first");
table.rule("first-row-zero", "Lemma 5", row, "first");
table.rule("rows-count-up", "Lemma 5", row.next().sub(real.next().mul(row.add(1))), "transition");
table.rule("padding-follows-root", "Lemma 5", real.next().sub(real.sub(isRoot)), "transition");
table.rule("last-row-padding", "Lemma 5", real, "last");

// Algorithm 2 takes a transcript only with a batch: this flag must fall to an L before the padding starts.
const stillNone = noneInserted.mul(isL.next().not());
table.rule("insertions-start", "Algorithm 2", noneInserted.sub(isL.not()), "first");
table.rule("insertions-continue", "Algorithm 2", noneInserted.next().sub(stillNone), "transition");

// An O or an N gets its whole entry from the parent bus. These rules complete those of S, OL and L.
const isLeaf = isOL.add(isL);
const isPreserved = isS.add(isOL);
table.rule("terminal-start", "Lemma 5", isS.add(isLeaf).mul(start.sub(row)));
table.rule("preserved-digest", "Definition 10", equalWhen(isPreserved, oldDigest, newDigest));
table.rule("preserved-present", "Definition 10", isPreserved.mul(absent));
table.rule("inserted-absent", "Definition 10", isL.mul(absent.not()));
table.rule(
  "absent-digest-zero",
  "Equation 2",
  oldDigest.map((word) => isL.mul(word)),
);
table.rule("leaf-depth", "Definition 10", isLeaf.mul(depth.sub(KEY_BITS)));
table.rule(
  "opaque-no-advice",
  "Definition 10",
  [depth, ...region].map((cell) => isS.mul(cell)),
);

const oldRoot = oldDigest.map((_, i) => publicValue(i, `oldRoot[${i}]`));
const newRoot = newDigest.map((_, i) => publicValue(DIGEST_WORDS + i, `newRoot[${i}]`));
const oldRootAbsent = publicValue(2 * DIGEST_WORDS, "oldRootAbsent");
table.rule("old-root", "Algorithm 2", equalWhen(isRoot, oldDigest, oldRoot));
table.rule("new-root", "Algorithm 2", equalWhen(isRoot, newDigest, newRoot));
table.rule("old-root-absence", ARITHMETIZATION, isRoot.mul(absent.sub(oldRootAbsent)));
table.rule("root-spans-all", "Lemma 5", isRoot.mul(start));

table.send("child", TREE, treeTuple(entry, isS.not()), real.sub(isRoot));
table.receive("parent", PARENT, parentTuple(entry, isN), isO.add(isN));
table.receive("leaf", LEAF, [row, ...newDigest, ...region], isLeaf);

export const OPCODES = { table: table.build(), selectors, isRoot, noneInserted, entry };
