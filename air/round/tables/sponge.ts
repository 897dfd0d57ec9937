/**
 * The tree's sponge, as requests to Table B. A block is added to the start of the state, so an input is
 * linear in the previous output, and only the outputs need columns.
 *
 * @module
 */

import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { type Expr, expr, type Operand } from "../../engine/expression.js";
import type { TableBuilder } from "../../engine/table.js";
import { P2FF, P2TERM } from "../buses.js";

export const ZERO_STATE: readonly Expr[] = Array(WIDTH).fill(expr(0));

function withBlock(state: readonly Expr[], block: readonly Operand[]): Expr[] {
  return state.map((word, i) => word.add(block[i] ?? 0));
}

/** Where `count` is 1, the new columns hold the state after one more block. */
export function absorbOnBus(
  table: TableBuilder,
  name: string,
  state: readonly Expr[],
  block: readonly Operand[],
  count: Expr,
): Expr[] {
  const output = table.columns(name, WIDTH);
  table.receive(name, P2FF, [...withBlock(state, block), ...output], count);
  return output;
}

/** Where `count` is 1, the new columns hold the digest after the last block. */
export function squeeze(
  table: TableBuilder,
  name: string,
  state: readonly Expr[],
  block: readonly Operand[],
  count: Expr,
): Expr[] {
  const digest = table.columns(name, DIGEST_WORDS);
  table.receive(name, P2TERM, [...withBlock(state, block), ...digest], count);
  return digest;
}
