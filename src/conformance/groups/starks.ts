/**
 * Vectors for the STARK, on the example AIR and with few queries. Damage to a proof soon upsets its
 * challenges, and then many checks fail at once; so most invalid cases here are whole proofs by a cheat.
 *
 * @module
 */
import { concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import type { Witness } from "../../../air/engine/instance.js";
import { keyOf } from "../../../air/stark/key.js";
import { shapeOf } from "../../../air/stark/shape.js";
import { openingWords } from "../../../fri/merkle/verifier.js";
import type { HashName } from "../../../fri/pcs/config.js";
import { layersOf } from "../../../fri/pcs/formulas.js";
import type { Ext } from "../../../spec/primitives/extension.js";
import { add, P } from "../../../spec/primitives/field.js";
import { DIGEST_WORDS, wordsToDigest } from "../../../spec/primitives/sponge.js";
import { bytesOfWords, wordsOfBytes } from "../../../spec/support/bytes.js";
import { rejectionOf } from "../../../spec/support/checks.js";
import { EXAMPLE, exampleWitness } from "../example-air.js";
import {
  asProfile,
  exampleProof,
  type ExampleProof as Input,
  secondExampleProof,
  verifyExample,
  verifyTampered,
} from "../example-proof.js";
import { type Cheat, proveExample } from "../forger.js";
import {
  ANY_RULE,
  type Context,
  caseOf,
  type DraftCase,
  defineGroup,
  type Group,
  variantsOf,
} from "../group.js";
import { arrayOf, ext, nothing } from "../shapes.js";

/** Folds by 8 with no matrix joining, then by 4, then by 2. */
const TALL = [11, 6, 5];
const LOW = [6, 5, 5];

/** Each version of the protocol has groups of its own, so that a verifier of one need not know the other. */
export const inVersion = (version: number, name: string): string =>
  version === 1 ? name : `${name}-${version}`;

const inputOf = (version: number): z.ZodType<Input> => (version === 1 ? exampleProof : secondExampleProof);

interface Variation extends Cheat {
  readonly version?: number;
  readonly hash?: HashName;
  readonly logBlowup?: number;
  readonly shape?: readonly number[];
  readonly spoil?: (witness: Witness) => void;
}

async function proved({ random, attach }: Context, name: string, variation: Variation = {}): Promise<Input> {
  const { hash = "poseidon2", logBlowup = 1, shape = LOW, spoil } = variation;
  const grinding = { lookup: 3, outOfDomain: 2, batching: 4, folding: 1, queries: 5 };
  const first = { id: 0, hash, logBlowup, queries: shape === TALL ? 5 : 2, grinding };
  const profile: Input["profile"] =
    variation.version === 1 ? first : { version: 2, ...first, grinding: { ...grinding, constraints: 6 } };
  const [witness, context] = [exampleWitness(shape, random.below(P)), random.elements(3)];
  spoil?.(witness);
  const proof = bytesOfWords(await proveExample(asProfile(profile), witness, context, variation));
  attach(`${name}.bin`, proof);
  const key = wordsToDigest(keyOf(asProfile(profile), EXAMPLE).root);
  return { profile, key, shape, publicValues: witness.publicValues, context, proof };
}

export const starkChallenges = (version: number): Group =>
  defineGroup({
    name: inVersion(version, "stark-challenges"),
    statement: "Section 7.5",
    description:
      "Give every sample that the verifier draws for this proof of reference/example-air.json, in order.",
    input: inputOf(version),
    output: z.object({ samples: arrayOf(ext) }),
    cases: async (context) => [
      {
        id: "poseidon2",
        reason: "If the first sample differs, look at the statement, the main root and the first nonce.",
        input: await proved(context, inVersion(version, "stark-challenges"), { version }),
      },
    ],
    answer(one) {
      const samples: Ext[] = [];
      verifyTampered(one, ({ challenger }) => {
        const draw = challenger.sample.bind(challenger);
        challenger.sample = () => samples[samples.push(draw()) - 1];
      });
      return { samples };
    },
  });

/** Changes one cell of a witness. */
const spoiling = (table: number, column: number, row: number): Variation => ({
  spoil({ traces }) {
    const { cells, height } = traces[table];
    cells[column * height + row] = add(cells[column * height + row], 1);
  },
});

const NONCES = ["lookup", "constraints", "out-of-domain", "batching", "folding", "queries"];

type WholeProof = [id: string, reason: string, variation: Variation, rule?: string];

const LONG: WholeProof = [
  "idle-long-lookup",
  "Past 2^18 fractions the lookup nonce owes one more bit of work, and this one lacks it.",
  { shape: [18, 5, 5], shirks: 0 },
  "proof-of-work",
];

/** The last opened values are the quotient's: 4 columns for each of 2 chunks of 3 tables, in version 1 at 2 points. */
const wholeProofs = (version: number): WholeProof[] => [
  ["low", "Two heights and one fold. The lowest matrices lie at the cap.", {}],
  ["sha256", "A digest's words need not be below p, and are absorbed as halves.", { hash: "sha256" }],
  ["blake3", "As under SHA-256.", { hash: "blake3" }],
  ["false-rule", "One term of the sequence is wrong.", spoiling(0, 1, 40), "constraints"],
  [
    "false-copy",
    "Every rule holds, but a copy differs from what was sent.",
    spoiling(1, 1, 7),
    "bus-balance",
  ],
  version === 1
    ? ["false-tall-opening", "A value that no rule reads is misstated.", { misstates: -44 }, "fri-folding"]
    : [
        "false-tall-opening",
        "Two values are misstated, so that the constraints hold.",
        { misstates: -21 },
        "fri-folding",
      ],
  ["false-low-opening", "The same, in a matrix that joins at the last fold.", { misstates: -1 }, "fri-final"],
  ...NONCES.filter((step) => version > 1 || step !== "constraints").map(
    (step, shirks): WholeProof => [
      `idle-${step}`,
      `The ${step} nonce is one bit of work short.`,
      { shirks },
      "proof-of-work",
    ],
  ),
  ...(version === 1 ? [] : [LONG]),
];

export const stark = (version: number): Group =>
  defineGroup({
    name: inVersion(version, "stark"),
    statement: "Section 7.5",
    description:
      "Verify a STARK of reference/example-air.json. The profile and the key are the verifier's own.",
    input: inputOf(version),
    output: nothing,
    async cases(context) {
      // At blowup 4 every opening has siblings, whose damage nothing but the path's check can notice.
      const tall = await proved(context, `${inVersion(version, "stark")}.tall`, {
        version,
        shape: TALL,
        logBlowup: 2,
      });
      const drafts = [caseOf("tall", "Blowup 4, three heights, and folds by 8, 4 and 2.", tall)];
      for (const [id, reason, variation, rule] of wholeProofs(version)) {
        const told = rule === undefined ? reason : `Only this check fails. ${reason}`;
        const input = await proved(context, `${inVersion(version, "stark")}.${id}`, {
          version,
          ...variation,
        });
        drafts.push(caseOf(id, told, input, rule));
      }
      return [...drafts, ...damagedOpenings(tall), ...otherDamage(tall)];
    },
    answer: verifyExample,
  });

function withWord(honest: Input, at: number, by: (word: number) => number): Input {
  const proof = wordsOfBytes(honest.proof);
  return { ...honest, proof: bytesOfWords(proof.with(at, by(proof.at(at) as number))) };
}

/** Openings follow the last challenge, so a sibling or a spare node of the cap concerns one check alone. */
function damagedOpenings(honest: Input): DraftCase<Input>[] {
  const commitments = Object.entries({ ...shapeOf(asProfile(honest.profile), EXAMPLE.air, honest.shape) });
  const layers = layersOf(commitments.flatMap(([, matrices]) => matrices));
  const openings = [...commitments, ...layers.map((layer, i) => [`layer-${i}`, [layer]] as const)];
  const next = (word: number): number => add(word, 1);
  const drafts: DraftCase<Input>[] = [];
  let end = honest.proof.length / 4;
  for (const [name, matrices] of openings.toReversed()) {
    const start = end - openingWords(asProfile(honest.profile), matrices);
    // Fewer queries than this many nodes leave one of them spare.
    const caps = Array.from({ length: honest.profile.queries + 1 }, (_, node) =>
      withWord(honest, start + DIGEST_WORDS * node, next),
    );
    const spare = caps.find((one) => rejectionOf(() => verifyExample(one))?.rule === "merkle-root");
    const damaged = withWord(honest, end - 1, next);
    const reason = `In the ${name} opening, a node of the cap that no query meets differs.`;
    drafts.unshift(
      caseOf(`${name}-path`, `The last sibling of the ${name} opening differs.`, damaged, "merkle-path"),
      caseOf(`${name}-cap`, reason, spare ?? honest, "merkle-root"),
    );
    end = start;
  }
  return drafts;
}

function otherDamage(honest: Input): DraftCase<Input>[] {
  const unreduced = (at: number): Input => withWord(honest, at, (word) => word + P);
  const other = (list: readonly number[]): number[] => list.with(1, add(list[1], 1));
  const { proof, profile, publicValues, context, shape } = honest;
  const bad = variantsOf(honest);
  return [
    bad("unreduced-root", "canonical-word", "A word of the main root has p added.", unreduced(0)),
    bad("unreduced-nonce", "canonical-word", "The first nonce has p added.", unreduced(DIGEST_WORDS)),
    bad("unreduced-sibling", "canonical-word", "The last sibling's last word has p added.", unreduced(-1)),
    bad("cut-short", "truncated", "The last word is missing.", { proof: proof.slice(0, -4) }),
    bad("trailing-word", "trailing-bytes", "A word follows.", {
      proof: concatBytes(proof, new Uint8Array(4)),
    }),
    bad("other-public-value", ANY_RULE, "The proof is of another statement.", {
      publicValues: other(publicValues),
    }),
    bad("other-context", ANY_RULE, "The context is bound, though no rule reads it.", {
      context: other(context),
    }),
    bad("other-profile", ANY_RULE, "The profile's identifier is bound.", { profile: { ...profile, id: 9 } }),
    bad("other-shape", ANY_RULE, "The heights are bound.", { shape: other(shape) }),
  ];
}
