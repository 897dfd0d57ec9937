/**
 * The shape of a proof is the binary logarithm of each table's height, in the order of the AIR:
 * A, B, B, L, J, O, R, P. It is all that a proof tells of the size of its round.
 *
 * @module
 */
import { Rejection } from "../../spec/support/rejection.js";
import { MIN_LOG_HEIGHT } from "../engine/instance.js";
import type { Profile } from "../profiles.js";
import { LEFT_OUT, ROUND_AIR } from "./air.js";

export type Shape = readonly number[];

/** How many real rows each table needs. */
export interface RowCounts {
  readonly opcodes: number;
  readonly permutations: number;
  readonly leaves: number;
  readonly joins: number;
  readonly openings: number;
}

/** The heights of R and P never vary. */
export const FIXED_HEIGHTS = [11, 5];

export const SMALLEST_SHAPE: Shape = [...Array(6).fill(MIN_LOG_HEIGHT), ...FIXED_HEIGHTS];

/** It holds 43,691 insertions into an empty tree. Memory sets this limit before security does. */
export const LARGEST_SHAPE: Shape = [17, 17, 17, 16, 16, 15, ...FIXED_HEIGHTS];

/** From version 2 on, the second B and O may be left out, and A and the first B may be twice as tall. */
const [FIRST_B, SECOND_B, TABLE_O] = [1, 2, 5];

export function largestAdmitted({ version }: Profile): Shape {
  return version === 1 ? LARGEST_SHAPE : LARGEST_SHAPE.map((most, t) => (t <= FIRST_B ? most + 1 : most));
}

export const HALF_LARGEST_SHAPE: Shape = [16, 16, 16, 15, 15, 14, ...FIXED_HEIGHTS];

/** How many rows a shape has room for. */
export function rowsOf(shape: Shape): RowCounts {
  const [a, b0, b1, l, j, o] = shape.map((logHeight) => (logHeight === LEFT_OUT ? 0 : 2 ** logHeight));
  return { opcodes: a, permutations: b0 + b1, leaves: l, joins: j, openings: o };
}

export function fits(counts: RowCounts, shape: Shape): boolean {
  const room = rowsOf(shape);
  return (Object.keys(room) as (keyof RowCounts)[]).every((table) => counts[table] <= room[table]);
}

/** The shape with the least padding. */
export function tightShape({ opcodes, permutations, leaves, joins, openings }: RowCounts): Shape {
  const logFor = (rows: number): number => Math.max(MIN_LOG_HEIGHT, 32 - Math.clz32(Math.max(rows, 1) - 1));
  const firstB = logFor(Math.ceil(permutations / 2));
  const secondB = logFor(permutations - 2 ** firstB);
  return [logFor(opcodes), firstB, secondB, ...[leaves, joins, openings].map(logFor), ...FIXED_HEIGHTS];
}

/** The tight shape without the listings that it can spare, whose columns would only lengthen the proof. */
export function narrowShape(counts: RowCounts): Shape {
  const shape = [...tightShape(counts)];
  if (counts.openings === 0) shape[TABLE_O] = LEFT_OUT;
  if (counts.permutations <= 2 ** shape[FIRST_B]) shape[SECOND_B] = LEFT_OUT;
  else if (shape[FIRST_B] === shape[SECOND_B] && shape[FIRST_B] < LARGEST_SHAPE[FIRST_B]) {
    shape.splice(FIRST_B, 2, shape[FIRST_B] + 1, LEFT_OUT);
  }
  return shape;
}

/** Throws a `Rejection` unless every height lies within the limits for which security is computed. */
export function checkRoundShape(profile: Profile, shape: Shape): void {
  for (const [i, { name }] of ROUND_AIR.tables.entries()) {
    if (profile.version > 1 && shape[i] === LEFT_OUT && (i === SECOND_B || i === TABLE_O)) continue;
    const [least, most] = [SMALLEST_SHAPE[i], largestAdmitted(profile)[i]];
    if (!(shape[i] >= least && shape[i] <= most)) {
      throw new Rejection("shape", `table ${name} may have 2^${least} to 2^${most} rows, not 2^${shape[i]}`);
    }
  }
}
