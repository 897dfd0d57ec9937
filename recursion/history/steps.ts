/**
 * The three kinds of step from one state to the next, as gates. A round is `idle`, or any number of `split`s and
 * then any number of `lift`s. Its last step closes it.
 *
 * R and c change only along an authenticated path, so they stay the roots over the scheme and its shards:
 * clause 3 of Definition 12 holds by induction, and a shard that no step touches keeps its root.
 *
 * A cursor sweeps the keys twice in a round, once for the splits and once for the updates, and never goes back. So
 * only a shard of the scheme before the round can split, from its root before the round, and no shard advances twice.
 *
 * @implements Definition 12
 * @module
 */
import type { RootPair } from "../../air/round/air.js";
import type { Shape } from "../../air/round/shape.js";
import { not, type StarkRule, select } from "../../fri/transcript/reader.js";
import type { Digest, Root } from "../../spec/1-hashing/suite.js";
import { TAGS } from "../../spec/9-network/hash.js";
import type { RootOpening } from "../../spec/9-network/opening.js";
import { MAX_PREFIX_BITS, type Prefix } from "../../spec/9-network/scheme.js";
import type { Circuit, DigestWires, Wire } from "../circuit/circuit.js";
import { assertDigest, bitHint, coordinatesOf, isNonZero, selectDigest, toBits } from "../circuit/gadgets.js";
import { closeIf } from "./closing.js";
import { commitInCircuit, digestHint, type RootWires, rootHint, zeroDigest } from "./hashing.js";
import { openRoot, seedRootsInCircuit } from "./opening.js";
import { childrenInCircuit, intervalOf, pathHint, prefixHint, schemeLeaf, shardLeaf } from "./shards.js";
import type { FoldState } from "./state.js";

/** The specification's tags end at 11. This hash never leaves the circuit. */
const CHAIN_TAG = 12;

export interface Idle {
  readonly kind: "idle";
  /** The peaks of D before this round, highest first. */
  readonly peaks: readonly Digest[];
  /** Whether the round ends with this step. */
  readonly closes: boolean;
}

interface OnShard extends Omit<Idle, "kind"> {
  readonly prefix: Prefix;
  readonly oldRoot: Root;
  /** The shard's siblings under R, from the top down. */
  readonly siblings: readonly Digest[];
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
  /** The profile of the segment's STARK. */
  readonly profileId: number;
  readonly segment: RootPair & {
    readonly index: number;
    readonly count: number;
    readonly shape: Shape;
    /** Missing only while a program is being laid out. */
    readonly proof?: Uint32Array;
  };
}

export type Step = Idle | SplitHint | Lift;

const ORDER: StarkRule = {
  rule: "round-order",
  detail: "a round has its splits and then its updates, each in the order of the keys, and each shard once",
};
const STALE: StarkRule = { rule: "stale-root", detail: "R does not hold this root for the shard" };
const SCHEME: StarkRule = { rule: "unknown-shard", detail: "c does not hold the shard" };
const CHAIN: StarkRule = { rule: "segment-chain", detail: "the segment does not continue its chain" };

/** Where the sweep for the updates begins. */
const SECOND_SWEEP = 2 ** MAX_PREFIX_BITS;

/** A number that is not negative has few bits. Below zero it would wrap to nearly p. */
function assertNotBehind(circuit: Circuit, place: Wire, { cursor }: FoldState<Wire>): void {
  toBits(circuit, circuit.sub(place, cursor), MAX_PREFIX_BITS + 1, ORDER);
}

/** A round in which nothing changes. If it does not close, it is no step at all: the span of an empty history. */
export function idle(circuit: Circuit, state: FoldState<Wire>, { peaks, closes }: Idle): FoldState<Wire> {
  // Otherwise a round could end within a chain of segments.
  circuit.assertEqual(state.cursor, circuit.zero, ORDER);
  return closeIf(circuit, bitHint(circuit, closes), state, peaks);
}

/** Clause 2: in both trees, the shard's leaf gives way to a node over its two children. */
export function splitStep(circuit: Circuit, state: FoldState<Wire>, step: SplitHint): FoldState<Wire> {
  const [prefix, oldRoot] = [prefixHint(circuit, step.prefix), rootHint(circuit, step.oldRoot)];
  const { start, end } = intervalOf(circuit, prefix);
  // Otherwise a split could follow an update, or divide a shard that this round has made.
  assertNotBehind(circuit, start, state);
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
  return closeIf(circuit, bitHint(circuit, step.closes), { ...state, root, scheme, cursor: end }, step.peaks);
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
  const { start, end } = intervalOf(circuit, prefix);
  const inSecondSweep = (place: Wire): Wire => circuit.add(place, circuit.scalar(SECOND_SWEEP));
  // Otherwise a shard could advance twice in a round.
  assertNotBehind(circuit, inSecondSweep(start), state);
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
  const cursor = inSecondSweep(select(circuit, goesOn, end, start));
  return closeIf(circuit, closes, { ...state, root, chain, cursor }, step.peaks);
}

/** The public values of a round's STARK. */
function transition(circuit: Circuit, from: RootWires, to: DigestWires): Wire[] {
  return [
    ...[...from.digest, ...to].flatMap((word) => coordinatesOf(circuit, word)),
    not(circuit, from.present),
  ];
}
