/**
 * Which proof to make next. The steps of a fold lie in a row, and place i is the state before step i.
 *
 * Extending a span by a step costs one proof, and so does joining two spans. So one worker makes a single chain, and
 * a new span is begun only for a worker that would otherwise idle, which costs one join. The choice depends only on
 * what is proved or in hand, so workers may come and go, and a fold may resume from any set of spans.
 *
 * @module
 */

/** The steps from one place to another. */
export interface Stretch {
  readonly from: number;
  readonly to: number;
  /** Its proof is being made. */
  readonly isInHand: boolean;
}

/** A job, by the stretch that it would prove. */
export interface Move {
  readonly kind: "begin" | "extend" | "join";
  readonly from: number;
  readonly to: number;
}

/** A span of one step would cost as much to join as it saves. */
const SHORTEST_SPAN = 2;

/** A job for one of the `free` workers, if any is worth doing. The stretches are in order, and do not overlap. */
export function nextMove(stretches: readonly Stretch[], steps: number, free: number): Move | undefined {
  // The first span goes first, since only it can become a checkpoint.
  if (stretches[0]?.from !== 0) return { kind: "begin", from: 0, to: 1 };
  const gapAfter = (i: number): number => (stretches[i + 1]?.from ?? steps) - stretches[i].to;
  for (const [i, { from, to, isInHand }] of stretches.entries()) {
    if (isInHand) continue;
    if (gapAfter(i) > 0) return { kind: "extend", from, to: to + 1 };
    const next = stretches[i + 1];
    if (next?.isInHand === false) return { kind: "join", from, to: next.to };
  }

  // Each gap now follows a job in hand. Share the free workers out, each to the gap where it would have most to do.
  const gaps = stretches.map(({ to }, i) => ({ start: to - 1, load: gapAfter(i) + 1, workers: 1 }));
  const shareOfOneMore = ({ load, workers }: (typeof gaps)[number]): number => load / (workers + 1);
  for (let left = free; left > 0; left--) {
    const widest = gaps.reduce((best, gap) => (shareOfOneMore(gap) > shareOfOneMore(best) ? gap : best));
    if (shareOfOneMore(widest) < SHORTEST_SPAN) break;
    widest.workers++;
  }
  const shared = gaps.find(({ workers }) => workers > 1);
  if (shared === undefined) return undefined;
  const from = shared.start + Math.ceil(shared.load / shared.workers);
  return { kind: "begin", from, to: from + 1 };
}
