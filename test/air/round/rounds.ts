/** Seeded bindings and honest rounds for the tests of the round's AIR. */
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { check } from "../../../air/engine/checker.js";
import { ROUND_INSTANCE } from "../../../air/round/air.js";
import { type PlanOptions, planRound } from "../../../air/round/plan.js";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../spec/2-accumulator/maps.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { treeOf } from "../../../spec/4-trees/tree.js";
import { generateRound } from "../../../spec/7-rounds/generator.js";
import { type Bit, bitAt, withBit } from "../../../spec/primitives/bits.js";

export const bytesOf = (label: string) => sha256(utf8ToBytes(label));

export const bound = (key: Uint8Array): Binding => ({ key, value: sha256(key) });

export const bindings = (label: string, count: number) =>
  Array.from({ length: count }, (_, i) => bound(bytesOf(`${label} ${i}`)));

export const flipped = (key: Uint8Array, index: number) =>
  withBit(key, index, (1 - bitAt(key, index)) as Bit);

export const roundOf = (recorded: readonly Binding[], batch: readonly Binding[]) =>
  generateRound(poseidon2, treeOf(recorded), batch);

/** What the checker has against the honest prover's witnesses for a round. */
export const violationsOf = (round: Round, options?: PlanOptions) =>
  planRound(round, options).segments.flatMap((segment) =>
    check(ROUND_INSTANCE, segment.build().witness).map(({ message }) => message),
  );
