import { permuteWith } from "../../spec/primitives/poseidon2.js";
import type { Expr } from "./expression.js";
import type { TableBuilder } from "./table.js";

/**
 * Adds one Poseidon2 permutation to each row of a table, and returns its output, which has degree 1.
 * Each of the 141 S-boxes takes two derived columns, x³ and x⁷ = (x³)² · x; the linear layers take none.
 */
export function permutationOf(table: TableBuilder, input: readonly Expr[], source: string): Expr[] {
  let count = 0;
  const sbox = (a: Expr, roundConstant: number): Expr => {
    const [x, i] = [a.add(roundConstant), count++];
    const cube = table.derive(`cube[${i}]`, x.mul(x).mul(x), "sbox-cube", source);
    return table.derive(`seventh[${i}]`, cube.mul(cube).mul(x), "sbox-seventh", source);
  };
  return permuteWith<Expr>({ add: (a, b) => a.add(b), scale: (a, k) => a.mul(k), sbox }, input);
}
