/**
 * The four kinds of step from one state to the next, as gates. A round is `idle`, or at most one `split`
 * followed by any number of `lift`s, the last of which closes it.
 *
 * R and c change only along an authenticated path, so they stay the roots over the scheme and its shards:
 * clause 3 of Definition 12 holds by induction, and a shard that no step touches keeps its root.
 *
 * @implements Definition 12
 * @module
 */
import type { RootPair } from "../../air/round/air.js";
import { not, type StarkRule, select } from "../../fri/transcript/reader.js";
import type { Digest, Root } from "../../spec/1-hashing/suite.js";
import { type Genesis, SUITE_IDS } from "../../spec/9-network/genesis.js";
import { TAGS } from "../../spec/9-network/hash.js";
import type { RootOpening } from "../../spec/9-network/opening.js";
import type { Prefix } from "../../spec/9-network/scheme.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, bitHint, coordinatesOf, isNonZero, selectDigest } from "../circuit/gadgets.js";
import { closeIf, historyRootInCircuit } from "./closing.js";
import { commitInCircuit, digestHint, type RootWires, rootHint, zeroDigest } from "./hashing.js";
import { openRoot, seedRootsInCircuit } from "./opening.js";
import { FOLDABLE_PROFILE } from "./protocol.js";
import { childrenInCircuit, pathHint, prefixHint, schemeLeaf, shardLeaf } from "./shards.js";
import type { FoldState } from "./state.js";

/** The specification's tags end at 11. This hash never leaves the circuit. */
const CHAIN_TAG = 12;

export interface Start {
  readonly kind: "start";
  readonly genesis: Pick<Genesis, "alpha" | "schemeCommitment" | "globalRoot" | "settings">;
}

export interface Idle {
  readonly kind: "idle";
  /** The peaks of D before this round, highest first. */
  readonly peaks: readonly Digest[];
}

interface OnShard extends Omit<Idle, "kind"> {
  readonly prefix: Prefix;
  readonly oldRoot: Root;
  /** The shard's siblings under R, from the top down. */
  readonly siblings: readonly Digest[];
  /** Whether the round ends with this step. */
  readonly closes: boolean;
}

export interface SplitHint extends OnShard {
  readonly kind: "split";
  readonly schemeSiblings: readonly Digest[];
  /** Opens the old root. */
  readonly witness: RootOpening;
}

/** One segment of an update from `oldRoot` to `newRoot`. */
export interface Lift extends OnShard {
  readonly kind: "lift";
  readonly newRoot: Digest;
  /** Opens the new root. */
  readonly opening: RootOpening;
  readonly sizeClass: number;
  readonly segment: RootPair & {
    readonly index: number;
    readonly count: number;
    readonly proof?: Uint32Array;
  };
}

export type Step = Start | Idle | SplitHint | Lift;

const MID_ROUND: StarkRule = {
  rule: "round-order",
  detail: "a split or an idle round comes only between rounds",
};
const STALE: StarkRule = { rule: "stale-root", detail: "R does not hold this root for the shard" };
const SCHEME: StarkRule = { rule: "unknown-shard", detail: "c does not hold the shard" };
const CHAIN: StarkRule = { rule: "segment-chain", detail: "the segment does not continue its chain" };

/** The state that g commits to. Whoever checks g computes it with empty roots. */
export function startStep(circuit: Circuit, { genesis }: Start, programs: DigestWires): FoldState<Wire> {
  const alpha = circuit.baseHint(genesis.alpha);
  const [scheme, root, settings] = [genesis.schemeCommitment, genesis.globalRoot, genesis.settings].map(
    (digest) => digestHint(circuit, digest),
  );
  const header = [alpha, circuit.scalar(SUITE_IDS.poseidon2), circuit.scalar(FOLDABLE_PROFILE.id)];
  return {
    ...{
      alpha,
      scheme,
      root,
      programs,
      rounds: circuit.zero,
      closed: circuit.one,
      chain: zeroDigest(circuit),
    },
    genesis: commitInCircuit(circuit, TAGS.genesis, header, scheme, root, settings),
    history: historyRootInCircuit(circuit, circuit.zero, [], []),
  };
}

export function idle(circuit: Circuit, state: FoldState<Wire>, { peaks }: Idle): FoldState<Wire> {
  circuit.assertEqual(state.closed, circuit.one, MID_ROUND);
  return closeIf(circuit, circuit.one, state, peaks);
}

/** Clause 2: in both trees, the shard's leaf gives way to a node over its two children. */
export function splitStep(circuit: Circuit, state: FoldState<Wire>, step: SplitHint): FoldState<Wire> {
  circuit.assertEqual(state.closed, circuit.one, MID_ROUND);
  const [prefix, oldRoot] = [prefixHint(circuit, step.prefix), rootHint(circuit, step.oldRoot)];
  const rootOver = pathHint(circuit, TAGS.shardNode, prefix, step.siblings);
  const schemeOver = pathHint(circuit, TAGS.schemeNode, prefix, step.schemeSiblings);
  assertDigest(circuit, rootOver(shardLeaf(circuit, prefix.words, oldRoot)), state.root, STALE);
  assertDigest(circuit, schemeOver(schemeLeaf(circuit, prefix.words)), state.scheme, SCHEME);

  const [children, seeds] = [
    childrenInCircuit(circuit, prefix),
    seedRootsInCircuit(circuit, prefix, oldRoot, step.witness),
  ];
  const root = rootOver(
    commitInCircuit(
      circuit,
      TAGS.shardNode,
      [],
      ...children.map((child, i) => shardLeaf(circuit, child, seeds[i])),
    ),
  );
  const scheme = schemeOver(
    commitInCircuit(circuit, TAGS.schemeNode, [], ...children.map((child) => schemeLeaf(circuit, child))),
  );
  return closeIf(circuit, bitHint(circuit, step.closes), { ...state, root, scheme }, step.peaks);
}

/** Adds the check of a shard's STARK to the circuit. */
export type SegmentCheck = (publicValues: readonly Wire[], context: readonly Wire[]) => void;

/** Clause 1. R moves only with the last segment; until then, `chain` remembers how far the segments reach. */
export function lift(
  circuit: Circuit,
  state: FoldState<Wire>,
  step: Lift,
  checkSegment: SegmentCheck,
): FoldState<Wire> {
  const [prefix, oldRoot] = [prefixHint(circuit, step.prefix), rootHint(circuit, step.oldRoot)];
  const newRoot = { present: circuit.one, digest: digestHint(circuit, step.newRoot) };
  const rootOver = pathHint(circuit, TAGS.shardNode, prefix, step.siblings);
  assertDigest(circuit, rootOver(shardLeaf(circuit, prefix.words, oldRoot)), state.root, STALE);
  openRoot(circuit, prefix, newRoot, step.opening);

  const { segment } = step;
  const [index, count] = [circuit.baseHint(segment.index), circuit.baseHint(segment.count)];
  const remaining = circuit.sub(count, circuit.add(index, circuit.one));
  const [continues, goesOn] = [index, remaining].map((number) => isNonZero(circuit, number, CHAIN));
  const resumed = digestHint(circuit, segment.index > 0 ? segment.oldRoot : null, continues);
  const paused = digestHint(circuit, segment.index + 1 < segment.count ? segment.newRoot : null, goesOn);
  const chainAt = (pending: Wire, place: Wire, reached: DigestWires): DigestWires => {
    const header = [oldRoot.present, ...prefix.words, place];
    return selectDigest(
      circuit,
      pending,
      zeroDigest(circuit),
      commitInCircuit(circuit, CHAIN_TAG, header, oldRoot.digest, reached),
    );
  };
  assertDigest(circuit, chainAt(continues, index, resumed), state.chain, CHAIN);

  const from = {
    present: select(circuit, continues, oldRoot.present, circuit.one),
    digest: selectDigest(circuit, continues, oldRoot.digest, resumed),
  };
  const to = selectDigest(circuit, goesOn, newRoot.digest, paused);
  checkSegment(transition(circuit, from, to), [
    index,
    count,
    ...transition(circuit, oldRoot, newRoot.digest),
  ]);

  const root = selectDigest(circuit, goesOn, rootOver(shardLeaf(circuit, prefix.words, newRoot)), state.root);
  const chain = chainAt(goesOn, circuit.add(index, circuit.one), paused);
  const closes = bitHint(circuit, step.closes);
  circuit.assertProduct(closes, goesOn, circuit.zero, CHAIN);
  return closeIf(circuit, closes, { ...state, root, chain }, step.peaks);
}

/** The public values of a round's STARK. */
function transition(circuit: Circuit, from: RootWires, to: DigestWires): Wire[] {
  return [
    ...[...from.digest, ...to].flatMap((word) => coordinatesOf(circuit, word)),
    not(circuit, from.present),
  ];
}
