/**
 * The consensus layer, idealised: an oracle that remembers the last root it certified, and signs a new
 * one only if a valid proof leads to it from there. No state is extended in two ways, so nothing forks.
 *
 * @module
 */
import { equalRoots, type Root } from "../1-hashing/suite.js";
import type { Transition } from "./interface.js";

interface ConsensusState {
  /** i: how many rounds have been certified. */
  readonly round: number;
  /** r₋ */
  readonly root: Root;
}

export const INITIAL_STATE: ConsensusState = { round: 0, root: null };

/** (i, r_i, r_{i−1}; s) */
interface RoundCertificate<Signature> {
  readonly round: number;
  readonly newRoot: Root;
  readonly oldRoot: Root;
  readonly signature: Signature;
}

interface Oracle<Proof, Signature> {
  valid(request: Transition<Proof>): boolean;
  sign(round: number, newRoot: Root, oldRoot: Root): Signature;
}

/**
 * The oracle's next state and its certificate, or `null` if it refuses and stays as it was.
 *
 * @statement Algorithm 1 (alg:consensuslayer)
 */
export function requestCertification<Proof, Signature>(
  oracle: Oracle<Proof, Signature>,
  state: ConsensusState,
  request: Transition<Proof>,
): { state: ConsensusState; certificate: RoundCertificate<Signature> } | null {
  const { oldRoot, newRoot } = request;
  if (!equalRoots(oldRoot, state.root) || !oracle.valid(request)) return null;
  const round = state.round + 1;
  const signature = oracle.sign(round, newRoot, oldRoot);
  return { state: { round, root: newRoot }, certificate: { round, newRoot, oldRoot, signature } };
}
