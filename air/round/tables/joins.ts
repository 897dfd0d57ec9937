/**
 * Table J: one row for each N. It pops two entries, checks that they belong below the junction, and
 * pushes the junction's entry.
 *
 * @implements Algorithm 2
 * @implements Equation 2
 * @module
 */

import { KEY_BITS, NODE_TAG } from "../../../spec/1-hashing/suites.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { type Expr, sum } from "../../engine/expression.js";
import { TableBuilder } from "../../engine/table.js";
import { PARENT, parentTuple, RANGE, TREE, type TreeMessage, treeTuple } from "../buses.js";
import { boundaryOf, endsAt, headOf, limbAt, restOf } from "./boundary.js";
import type { Digits } from "./digits.js";
import { ARITHMETIZATION, bit, equalWhen, padWithZeros } from "./rows.js";
import { absorbOnBus, squeeze, ZERO_STATE } from "./sponge.js";

interface Child extends TreeMessage<Expr> {
  readonly hasAdvice: Expr;
  /** The bits of the boundary limb that follow the side bit. */
  readonly rest: Digits;
}

const table = new TableBuilder("J");

const row = table.column("row");
const boundary = boundaryOf(table);
const { real, depth } = boundary;
const region = table.columns("region", LIMBS);
endsAt(table, boundary, region);

/** Pops a child, and requires of an advised one that δ > d and that ϱ extends p‖side. */
function pop(name: string, side: 0 | 1, childRow: Expr): Child {
  const child = {
    row: childRow,
    start: table.column(`${name}.start`),
    oldDigest: table.columns(`${name}.oldDigest`, DIGEST_WORDS),
    newDigest: table.columns(`${name}.newDigest`, DIGEST_WORDS),
    absent: table.column(`${name}.absent`),
    depth: table.column(`${name}.depth`),
    region: table.columns(`${name}.region`, LIMBS),
    hasAdvice: table.column(`${name}.hasAdvice`),
    rest: restOf(table, `${name}.rest`, boundary),
  };
  const { hasAdvice } = child;
  table.receive(name, TREE, treeTuple(child, hasAdvice), real);
  table.rule("child-flags", ARITHMETIZATION, [bit(hasAdvice), bit(child.absent)]);

  // As δ ≤ 256, this also keeps d below 256.
  table.receive(`${name}.gap`, RANGE, [Math.log2(KEY_BITS), child.depth.sub(depth).sub(1)], hasAdvice);

  // A child without advice has a zero region, and so a zero rest.
  const expected = hasAdvice.mul(headOf(boundary, side)).add(child.rest.value);
  table.rule(`${name}-side`, "Definition 10(a)", limbAt(boundary, child.region).sub(expected));
  const earlier = child.region
    .slice(0, -1)
    .map((limb, i) => hasAdvice.mul(sum(boundary.limb.slice(i + 1))).mul(limb.sub(region[i])));
  table.rule(`${name}-agreement`, "Definition 10(b)", earlier);
  return child;
}

// In post-order the right subterm ends just before the junction, and the left just before the right starts.
const right = pop("right", 1, row.sub(1));
const left = pop("left", 0, right.start.sub(1));

table.rule("some-advice", "Definition 10(b)", real.sub(left.hasAdvice).mul(right.hasAdvice.not()));

const absent = table.column("absent");
table.rule("absent-if-both-are", "Equation 2", absent.sub(left.absent.mul(right.absent)));
/** The junction is missing from the pre-state: at least one of its children is. */
const isNew = left.absent.add(right.absent).sub(absent);
table.rule("confinement", "Definition 10(c)", [
  isNew.mul(left.hasAdvice.not()),
  isNew.mul(right.hasAdvice.not()),
]);

const firstState = absorbOnBus(table, "firstState", ZERO_STATE, [NODE_TAG, depth, ...region], real);
const newState = absorbOnBus(table, "newState", firstState, left.newDigest, real);
const newDigest = squeeze(table, "newDigest", newState, right.newDigest, real);

const isOld = real.sub(isNew);
const oldState = absorbOnBus(table, "oldState", firstState, left.oldDigest, isOld);
const oldDigest = squeeze(table, "oldDigest", oldState, right.oldDigest, isOld);
// An absent digest is zero, so one sum covers the three cases of the four-way rule that hash nothing.
const survivor = left.oldDigest.map((word, i) => word.add(right.oldDigest[i]));
table.rule("pass-through", "Equation 2", equalWhen(isNew, oldDigest, survivor));
table.rule("unused-state-zero", ARITHMETIZATION, equalWhen(isNew, oldState, ZERO_STATE));

const entry = { row, start: left.start, oldDigest, newDigest, absent, depth, region };
table.send("parent", PARENT, parentTuple(entry, 1), real);
padWithZeros(table, real);

export const JOINS = { table: table.build(), entry, boundary, left, right, firstState, newState, oldState };
