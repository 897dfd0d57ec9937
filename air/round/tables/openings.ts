/**
 * Table O: one row for each O. It hashes a preserved junction's depth, region and child digests, and
 * shows that the region is a string of exactly that many bits.
 *
 * @implements Algorithm 2
 * @module
 */

import { KEY_BITS, NODE_TAG } from "../../../spec/1-hashing/suites.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { TableBuilder } from "../../engine/table.js";
import { PARENT, parentTuple, RANGE } from "../buses.js";
import { boundaryOf, endsAt } from "./boundary.js";
import { canonicalLimbs } from "./digits.js";
import { padWithZeros } from "./rows.js";
import { absorbOnBus, squeeze, ZERO_STATE } from "./sponge.js";

const table = new TableBuilder("O");

const row = table.column("row");
const boundary = boundaryOf(table);
const { real, depth } = boundary;
table.receive("depth", RANGE, [Math.log2(KEY_BITS), depth], real);

const limbs = canonicalLimbs(table, "region", real);
const region = limbs.map((limb) => limb.value);
endsAt(table, boundary, region);

const left = table.columns("left", DIGEST_WORDS);
const right = table.columns("right", DIGEST_WORDS);
const firstState = absorbOnBus(table, "firstState", ZERO_STATE, [NODE_TAG, depth, ...region], real);
const secondState = absorbOnBus(table, "secondState", firstState, left, real);
const digest = squeeze(table, "digest", secondState, right, real);

const entry = { row, start: row, oldDigest: digest, newDigest: digest, absent: 0, depth, region };
table.send("parent", PARENT, parentTuple(entry, 0), real);
padWithZeros(table, real);

export const OPENINGS = {
  table: table.build(),
  row,
  boundary,
  limbs,
  left,
  right,
  firstState,
  secondState,
  digest,
};
