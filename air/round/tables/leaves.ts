/**
 * Table L: one row for each L and each OL. It hashes an exact 32-byte key and value, and hands the
 * digest and the key to the opcode's row of Table A, which alone knows whether the leaf is new.
 *
 * @implements Algorithm 2
 * @module
 */
import { LEAF_TAG } from "../../../spec/1-hashing/suites.js";
import { TableBuilder } from "../../engine/table.js";
import { LEAF } from "../buses.js";
import { canonicalLimbs } from "./digits.js";
import { padWithZeros } from "./rows.js";
import { absorbOnBus, squeeze, ZERO_STATE } from "./sponge.js";

const table = new TableBuilder("L");

const real = table.column("real");
const row = table.column("row");
const key = canonicalLimbs(table, "key", real);
const value = canonicalLimbs(table, "value", real);
const [keyLimbs, valueLimbs] = [key, value].map((limbs) => limbs.map((limb) => limb.value));

const message = [LEAF_TAG, ...keyLimbs, ...valueLimbs];
const firstState = absorbOnBus(table, "firstState", ZERO_STATE, message.slice(0, 8), real);
const secondState = absorbOnBus(table, "secondState", firstState, message.slice(8, 16), real);
const digest = squeeze(table, "digest", secondState, message.slice(16), real);

table.send("leaf", LEAF, [row, ...digest, ...keyLimbs], real);
padWithZeros(table, real);

export const LEAVES = { table: table.build(), real, row, key, value, firstState, secondState, digest };
