/**
 * The two verifiers with checks taken out. These are the real verifiers' own code, run with a `Check`
 * that looks away. They accept forgeries, which is their purpose: nothing that judges real input may
 * import this folder.
 *
 * @module
 */
import type { Root, Suite } from "../1-hashing/suite.js";
import type { Round } from "../3-transcripts/round.js";
import type { TranscriptRule } from "../3-transcripts/rules.js";
import { enforceTranscriptRules, execute } from "../3-transcripts/verifier.js";
import type { Certificate } from "../5-certificates/certificate.js";
import {
  type CertificateRule,
  type Certified,
  enforceCertificateRules,
  examine,
} from "../5-certificates/verifier.js";
import { P, reduce } from "../primitives/field.js";
import { isSpongeDigest, rawWords, wordsToDigest } from "../primitives/sponge.js";
import type { Check } from "../support/checks.js";

export function waiving<Rule extends string>(waived: readonly Rule[], enforce: Check<Rule>): Check<Rule> {
  return (rule, holds, at) => (waived.includes(rule) ? holds : enforce(rule, holds, at));
}

/** Whether the suite hashes field elements. If not, it hashes its operands' bytes end to end. */
export function isOverField(suite: Suite): boolean {
  return suite.isDigest === isSpongeDigest;
}

/** Depths that differ by this much are hashed alike: a byte wraps, and so does a field element. */
export function depthModulus(suite: Suite): number {
  return isOverField(suite) ? P : 256;
}

/** A malformed digest: over the field, the same elements with p added to one; otherwise, a byte too many. */
export function misspelt(suite: Suite, digest: Uint8Array): Uint8Array {
  if (!isOverField(suite)) return Uint8Array.of(...digest, 0);
  const words = rawWords(digest);
  return wordsToDigest(words.with(0, words[0] + P));
}

/**
 * The suite as it would be if it took any operand, as it must once a domain check is gone. Over the
 * field, words are reduced and byte strings are cut or padded with zeros to 32 bytes.
 */
export function lenient(suite: Suite): Suite {
  if (!isOverField(suite)) return suite;
  const resized = (bytes: Uint8Array): Uint8Array => Uint8Array.from({ length: 32 }, (_, i) => bytes[i] ?? 0);
  const reduced = (digest: Uint8Array): Uint8Array => wordsToDigest(rawWords(digest).map(reduce));
  return {
    ...suite,
    leafHash: (key, value) => suite.leafHash(resized(key), resized(value)),
    nodeHash: (depth, region, left, right) =>
      suite.nodeHash(reduce(depth), resized(region), reduced(left), reduced(right)),
  };
}

export function verifyTranscriptWithout(waived: readonly TranscriptRule[], suite: Suite, round: Round): void {
  for (const _ of execute(lenient(suite), round, waiving(waived, enforceTranscriptRules)));
}

export function verifyCertificateWithout(
  waived: readonly CertificateRule[],
  suite: Suite,
  root: Root,
  key: Uint8Array,
  certificate: Certificate,
): Certified {
  return examine(lenient(suite), root, key, certificate, waiving(waived, enforceCertificateRules));
}

/** The round that a forger claims: the roots are whatever the transcript hashes to when nothing is checked. */
export function withImpliedRoots(
  suite: Suite,
  { batch, transcript }: Pick<Round, "batch" | "transcript">,
): Round {
  let round: Round = { oldRoot: null, newRoot: null, batch, transcript };
  for (const [bottom] of execute(lenient(suite), round, (_, holds) => holds)) {
    round = { oldRoot: bottom?.oldDigest ?? null, newRoot: bottom?.newDigest ?? null, batch, transcript };
  }
  return round;
}
