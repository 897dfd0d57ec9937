/**
 * The cells that show where a depth cuts a region; see tables/boundary.ts for the picture.
 *
 * @module
 */
import { mul, sub } from "../../../spec/primitives/field.js";
import { LIMBS } from "../../../spec/primitives/limbs.js";
import type { Boundary } from "../tables/boundary.js";
import { ALIGNMENT, DIGIT_BITS, type Digits, LIMB_BITS } from "../tables/digits.js";
import type { Sheet } from "./sheet.js";
import { type FlatTerm, S } from "./term.js";

/** How many of the prefix's bits its digit i holds. */
function widthOf(depth: number, i: number): number {
  return Math.min(Math.max((depth % LIMB_BITS) - DIGIT_BITS * i, 0), DIGIT_BITS);
}

function restBits(depth: number): number {
  return LIMB_BITS - 1 - (depth % LIMB_BITS);
}

/** The limb of a row's region in which `depth` falls, aligned. */
function limbAt(term: FlatTerm, row: number, depth: number): number {
  const limb = (depth / LIMB_BITS) | 0;
  return mul(term.region[LIMBS * row + limb], ALIGNMENT[limb]);
}

export function fillBoundary(sheet: Sheet, boundary: Boundary, term: FlatTerm, rows: Uint32Array): void {
  const { multiplicities } = sheet;
  const [limb, widths, digits] = [boundary.limb, boundary.widths, boundary.prefix.digits].map((cells) =>
    cells.map((cell) => sheet.column(cell)),
  );
  const power = sheet.column(boundary.power);
  for (let r = 0; r < rows.length; r++) {
    const depth = term.depth[rows[r]];
    limb[(depth / LIMB_BITS) | 0][r] = 1;
    power[r] = 1 << restBits(depth);
    multiplicities.powers.cells[restBits(depth)]++;
    let prefix = limbAt(term, rows[r], depth) >>> (restBits(depth) + 1);
    for (let i = 0; i < 3; i++, prefix >>>= DIGIT_BITS) {
      widths[i][r] = widthOf(depth, i);
      digits[i][r] = i < 2 ? prefix & ((1 << DIGIT_BITS) - 1) : prefix;
      multiplicities.range(widths[i][r], digits[i][r]);
    }
  }
}

/** The rest is whatever satisfies the side rule. For a misplaced child it is out of range. */
export function fillRest(
  sheet: Sheet,
  rest: Digits,
  term: FlatTerm,
  rows: Uint32Array,
  children: Uint32Array,
  side: number,
): void {
  const digits = rest.digits.map((cell) => sheet.column(cell));
  for (let r = 0; r < rows.length; r++) {
    const depth = term.depth[rows[r]];
    const prefix = limbAt(term, rows[r], depth) >>> (restBits(depth) + 1);
    const head = term.op[children[r]] === S ? 0 : mul(2 * prefix + side, 1 << restBits(depth));
    let value = sub(limbAt(term, children[r], depth), head);
    for (let i = 0; i < 3; i++) {
      const room = i === 0 ? DIGIT_BITS - 1 : DIGIT_BITS;
      digits[i][r] = i < 2 ? value & ((1 << room) - 1) : value;
      sheet.multiplicities.range(room - widthOf(depth, 2 - i), digits[i][r]);
      value >>>= room;
    }
  }
}
