/**
 * Scenarios for rsmt-air's differential test, under SHA-256. They go where random keys never do: the ends of
 * the key space, the last depth, the edges of limbs. Like that test's own, each round records something, and
 * each value has 32 bytes.
 *
 * @module
 */

import { sha256 } from "../../spec/1-hashing/suites.js";
import { type Binding, lookup, sortedByKey } from "../../spec/2-accumulator/maps.js";
import { treeOf } from "../../spec/4-trees/tree.js";
import { generateRound } from "../../spec/7-rounds/generator.js";
import type { Scenario } from "./lines.js";
import type { Random } from "./random.js";
import { EDGE_DEPTHS, ONES, ZERO_DIGEST } from "./slips.js";

export function scenarios(random: Random): Scenario[] {
  const singly = (bindings: Binding[]): Binding[][] => bindings.map((binding) => [binding]);
  const [first, second, third] = random.bindings(3);
  const equal = random.bytes();
  return [
    play("edges_downwards", singly(random.comb(EDGE_DEPTHS))),
    play("edges_upwards", singly(random.comb(EDGE_DEPTHS.toReversed()))),
    play("ends_of_the_key_space", [
      random.comb([255], ZERO_DIGEST),
      random.comb([255, 254], ONES),
      random.bindings(3),
    ]),
    play("repeated_keys", [
      [first, first, second, random.binding(second.key)],
      [random.binding(first.key), third, second],
    ]),
    play(
      "equal_values",
      [ZERO_DIGEST, equal, equal].map((value) => random.bindings(4).map(({ key }) => ({ key, value }))),
    ),
    play(
      "growing",
      [1, 2, 4, 8, 16, 32, 2].map((count) => random.bindings(count)),
    ),
  ];
}

function play(name: string, batches: readonly Binding[][]): Scenario {
  const recorded: Binding[] = [];
  const rounds = batches.map((submitted) => {
    const [tree, before] = [treeOf(recorded), recorded.length];
    for (const binding of submitted) if (lookup(recorded, binding.key) === undefined) recorded.push(binding);
    return { submitted, ...generateRound(sha256, tree, sortedByKey(recorded.slice(before))) };
  });
  return { name, rounds };
}
