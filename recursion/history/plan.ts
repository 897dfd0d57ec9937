/**
 * Cuts a round into steps. It judges nothing: the circuit does.
 *
 * @module
 */
import { decodeRoundProof } from "../../air/round/envelope.js";
import { classOf } from "../../air/round/shape.js";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { checkSplit, type RoundChanges, type SystemState, shardAt } from "../../spec/9-network/round.js";
import { nameOf } from "../../spec/9-network/scheme.js";
import { shardPath } from "../../spec/9-network/shard-tree.js";
import { Rejection } from "../../spec/support/rejection.js";
import { FOLDABLE_PROFILE } from "./protocol.js";
import type { Lift, SplitHint, Step } from "./steps.js";

export function stepsOf(before: SystemState, { splits, updates }: RoundChanges): Step[] {
  const { peaks } = before;
  let { shards } = before;
  const steps: (SplitHint | Lift)[] = [];
  for (const split of splits) {
    const parent = shardAt(shards, split.prefix);
    const [siblings, schemeSiblings] = (["roots", "scheme"] as const).map((tree) =>
      shardPath(poseidon2, shards, split.prefix, tree),
    );
    steps.push({
      kind: "split",
      ...split,
      oldRoot: parent.root,
      siblings,
      schemeSiblings,
      peaks,
      closes: false,
    });
    shards = shards.flatMap((shard) => (shard === parent ? checkSplit(poseidon2, parent, split) : [shard]));
  }
  for (const { proof, ...update } of updates) {
    const shard = shardAt(shards, update.prefix);
    const { profile, segments } = decodeRoundProof(proof);
    const unfoldable = (why: string): Rejection =>
      new Rejection("unfoldable", `the proof of shard ${nameOf(shard.prefix)} ${why}`);
    if (profile !== FOLDABLE_PROFILE)
      throw unfoldable(`is under the profile ${profile.name}, not ${FOLDABLE_PROFILE.name}`);
    if (segments.length === 0) throw unfoldable("has no STARK");
    const siblings = shardPath(poseidon2, shards, shard.prefix);
    for (const [index, segment] of segments.entries()) {
      const sizeClass = classOf(segment.shape);
      if (sizeClass === undefined) throw unfoldable("has a shape that is in no size class");
      const placed = { ...segment, index, count: segments.length };
      steps.push({ ...update, kind: "lift", siblings, peaks, closes: false, sizeClass, segment: placed });
    }
    shards = shards.with(shards.indexOf(shard), { prefix: shard.prefix, root: update.newRoot });
  }
  return steps.length === 0
    ? [{ kind: "idle", peaks }]
    : steps.with(-1, { ...steps[steps.length - 1], closes: true });
}
