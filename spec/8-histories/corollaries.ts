/**
 * What a user may conclude from certificates against the roots of a certified history. Each proof is
 * Theorem 6, which says what map a root commits to, and then Theorem 1.
 *
 * @module
 */

import { Collision } from "../1-hashing/collision.js";
import type { Suite } from "../1-hashing/suite.js";
import { binds } from "../2-accumulator/maps.js";
import type { Certificate } from "../5-certificates/certificate.js";
import { certificateCompleteness, certificateSoundness } from "../5-certificates/correctness.js";
import { type Certified, verifyCertificate } from "../5-certificates/verifier.js";
import { equalBytes } from "../primitives/bits.js";
import { assume, conclude } from "../support/claims.js";
import { type CertifiedHistory, historySoundness, rootAt } from "./history.js";

/** A certificate against the root r_i, where i is `round`. */
interface Answer {
  readonly round: number;
  readonly certificate: Certificate;
}

function verifyAnswer(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  { round, certificate }: Answer,
): Certified {
  return verifyCertificate(suite, rootAt(history, round), key, certificate);
}

/** The first collision in the history or in the answers. If there is none, every answer is true of its map. */
function collisionIn(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  answers: readonly Answer[],
): Collision | undefined {
  const maps = historySoundness(suite, history);
  if (maps instanceof Collision) return maps;
  return answers
    .map(({ round, certificate }) => certificateSoundness(suite, maps[round], key, certificate))
    .find((outcome) => outcome instanceof Collision);
}

/**
 * A key is only ever certified with one value, which is returned: no token is spent twice.
 *
 * @statement Corollary 3 (cor:unicity)
 */
export function unicity(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  first: Answer,
  second: Answer,
): Uint8Array | Collision {
  const [one, other] = [first, second].map((answer) => verifyAnswer(suite, history, key, answer));
  assume(
    "Corollary 3",
    "both certify inclusion",
    one.relation === "inclusion" && other.relation === "inclusion",
  );
  const collision = collisionIn(suite, history, key, [first, second]);
  if (collision !== undefined) return collision;
  conclude("Corollary 3", "the values are equal", equalBytes(one.value, other.value));
  return one.value;
}

/**
 * A certified binding was in some batch, no later than the root that certifies it. Returns that round.
 *
 * @statement Corollary 4 (cor:batchbound)
 */
export function noOutOfBatchBinding(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  answer: Answer,
): number | Collision {
  const certified = verifyAnswer(suite, history, key, answer);
  assume("Corollary 4", "inclusion is certified", certified.relation === "inclusion");
  const collision = collisionIn(suite, history, key, [answer]);
  if (collision !== undefined) return collision;
  const round = 1 + history.findIndex(({ batch }) => binds(batch, { key, value: certified.value }));
  conclude("Corollary 4", "some batch so far holds the binding", round >= 1 && round <= answer.round);
  return round;
}

/**
 * Once a key is certified present, to certify it absent then or later takes a collision.
 *
 * @statement Corollary 5 (cor:noninc)
 */
export function noFalseNonInclusion(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  present: Answer,
  absent: Answer,
): Collision {
  const [one, other] = [present, absent].map((answer) => verifyAnswer(suite, history, key, answer).relation);
  const contradict = one === "inclusion" && other === "non-inclusion" && present.round <= absent.round;
  assume("Corollary 5", "inclusion is certified, and non-inclusion no earlier", contradict);
  const collision = collisionIn(suite, history, key, [present, absent]);
  conclude("Corollary 5", "there is a collision", collision !== undefined);
  return collision;
}

/**
 * Corollary 6(i). Under any certified root, one descent answers for any key. Under an absent root the
 * answer is the empty certificate, which has no terminal key for the paper's wording to speak of.
 *
 * @statement Corollary 6 (cor:service)
 */
export function serve(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  round: number,
): Answer | Collision {
  const maps = historySoundness(suite, history);
  if (maps instanceof Collision) return maps;
  return { round, certificate: certificateCompleteness(suite, maps[round], key) };
}

/**
 * Corollary 6(ii). Whatever is certified under r_i is true of M_i.
 *
 * @statement Corollary 6 (cor:service)
 */
export function believe(
  suite: Suite,
  history: CertifiedHistory,
  key: Uint8Array,
  answer: Answer,
): Certified | Collision {
  const certified = verifyAnswer(suite, history, key, answer);
  return collisionIn(suite, history, key, [answer]) ?? certified;
}
