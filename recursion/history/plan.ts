/**
 * Cuts a round into steps, and finds the state between any two without proving anything. That is what lets spans be
 * proved apart. It judges nothing: the circuit does.
 *
 * @module
 */
import { decodeRoundProof } from "../../air/round/envelope.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { checkSplit, type RoundChanges, type SystemState, shardAt } from "../../spec/9-network/round.js";
import { nameOf, type Prefix } from "../../spec/9-network/scheme.js";
import { shardPath } from "../../spec/9-network/shard-tree.js";
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { Rejection } from "../../spec/support/rejection.js";
import { Circuit } from "../circuit/circuit.js";
import { advance, type Beginning } from "./programs.js";
import { liftFor } from "./protocol.js";
import { asWords, type FoldState, mapState } from "./state.js";
import type { Step } from "./steps.js";

/** The step of a history that has no round. */
export const NO_STEP: Step = { kind: "idle", peaks: [], closes: false };

/** The changes of a round touch different shards, so their order does not matter to its result. */
function inKeyOrder<Change extends { prefix: Prefix }>(changes: readonly Change[]): Change[] {
  return changes.toSorted((a, b) => (a.prefix < b.prefix ? -1 : 1));
}

export function stepsOf(before: SystemState, { splits, updates }: RoundChanges): Step[] {
  const open = { peaks: before.peaks, closes: false };
  let { shards } = before;
  const steps: Step[] = [];
  for (const split of inKeyOrder(splits)) {
    const { prefix, witness } = split;
    const parent = shardAt(shards, prefix);
    const [siblings, schemeSiblings] = (["roots", "scheme"] as const).map((tree) =>
      shardPath(poseidon2, shards, prefix, tree),
    );
    steps.push({ kind: "split", ...open, prefix, witness, oldRoot: parent.root, siblings, schemeSiblings });
    shards = shards.flatMap((shard) => (shard === parent ? checkSplit(poseidon2, parent, split) : [shard]));
  }
  for (const { prefix, oldRoot, newRoot, opening, proof } of inKeyOrder(updates)) {
    const shard = shardAt(shards, prefix);
    const { profile, segments } = decodeRoundProof(proof);
    if (segments.length === 0 || !segments.every(({ shape }) => liftFor(profile.id, shape))) {
      throw new Rejection("unfoldable", `no program verifies the proof of shard ${nameOf(prefix)}`);
    }
    const update = { prefix, oldRoot, newRoot, opening, profileId: profile.id };
    const siblings = shardPath(poseidon2, shards, prefix);
    for (const [index, segment] of segments.entries()) {
      const placed = { ...segment, index, count: segments.length };
      steps.push({ kind: "lift", ...open, ...update, siblings, segment: placed });
    }
    shards = shards.with(shards.indexOf(shard), { prefix, root: newRoot });
  }
  const last = steps.pop() ?? { kind: "idle", ...open };
  return [...steps, { ...last, closes: true }];
}

/** Runs the step's own gates, without those of its STARKs. */
export function stateAfterStep(before: FoldState<Ext>, step: Step): FoldState<Ext> {
  const circuit = new Circuit();
  const state = mapState(before, (word) => circuit.hint(word));
  return mapState(
    advance(circuit, state, step, () => {}),
    ({ value }) => value,
  );
}

export function beginningAt(genesis: Pick<Genesis, "digest" | "profileId">, to: FoldState<Ext>): Beginning {
  return { genesis: asWords(genesis.digest), profile: embed(genesis.profileId), to };
}
