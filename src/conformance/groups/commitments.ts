/**
 * Vectors for the parts of the STARK that hash: the challenger and the Merkle commitments.
 *
 * @module
 */
import { z } from "zod";
import { PROFILES } from "../../../air/profiles.js";
import { plainBackend } from "../../../fri/backends/plain/backend.js";
import { hashPair, hashRow } from "../../../fri/backends/plain/hash.js";
import { MerkleTree } from "../../../fri/merkle/prover.js";
import { CAP_WORDS } from "../../../fri/merkle/shape.js";
import type { Dimensions, FriConfig, HashName } from "../../../fri/pcs/config.js";
import { Challenger } from "../../../fri/transcript/challenger.js";
import { nativeMachine, Words } from "../../../fri/transcript/native.js";
import { packDigest, spongeOn } from "../../../fri/transcript/words.js";
import { type Ext, embed, ZERO } from "../../../spec/primitives/extension.js";
import { P } from "../../../spec/primitives/field.js";
import { DIGEST_WORDS, rawWords, wordsToDigest } from "../../../spec/primitives/sponge.js";
import { bytesOfWords, wordsOfBytes } from "../../../spec/support/bytes.js";
import { caseOf, defineGroup, variantsOf } from "../group.js";
import type { Random } from "../random.js";
import { arrayOf, bytes, ext, hashName, hexBlob, integer, wordsShape } from "../shapes.js";

const statement = "Section 7.5";

export const challenger = defineGroup({
  name: "challenger",
  statement,
  description:
    "Start a challenger. At each step absorb the message, then draw so many samples. Give all samples.",
  input: z.object({
    steps: arrayOf(z.object({ message: z.array(ext).min(1), samples: z.int().min(0).max(64) })),
  }),
  output: z.object({ samples: arrayOf(ext) }),
  cases({ random }) {
    const [a, b, c, d] = [0, 1, 2, 3].map(() => random.ext());
    const run = (id: string, reason: string, ...steps: [Ext[], number][]) =>
      caseOf(id, reason, { steps: steps.map(([message, samples]) => ({ message, samples })) });
    return [
      run("one-element", "Half of the rate is padding.", [[a], 1]),
      run("explicit-zero", "A message differs from its extension by zeros.", [[a, ZERO], 1]),
      run("two-blocks", "The length is added once, before the first block.", [[a, b, c, d], 1]),
      run("two-messages", "Two messages differ from their concatenation.", [[a, b], 0], [[c, d], 1]),
      run("odd-length", "The last block is padded with zeros, not with what the state held.", [[a, b, c], 2]),
      run("many-samples", "Every two samples take a permutation.", [[a], 5]),
      run("unused-sample", "Absorbing drops a sample that was not drawn.", [[a], 1], [[b], 3], [[c], 2]),
    ];
  },
  answer({ steps }) {
    const sponge = new Challenger(spongeOn(plainBackend()));
    const samples = steps.flatMap(({ message, samples }) => {
      sponge.absorb(message);
      return Array.from({ length: samples }, () => sponge.sample());
    });
    return { samples };
  },
});

export const commitmentHash = defineGroup({
  name: "commitment-hash",
  statement,
  description:
    "Hash a row. Give its digest, the hash of the pair (that digest, right), and that digest as absorbed.",
  input: z.object({ hash: hashName, row: wordsShape, right: bytes }),
  output: z.object({ digest: bytes, pair: bytes, absorbed: arrayOf(ext) }),
  cases: ({ random, suite }) =>
    hashName.options.flatMap((hash) =>
      [1, 8, 13, ...(hash === "blake3" ? [257] : [])].map((width) => ({
        id: `${hash}-${width}`,
        reason: `A row of width ${width}${width > 256 ? ", which is more than one BLAKE3 chunk" : ""}.`,
        input: { hash, row: random.elements(width), right: random.digest(suite) },
      })),
    ),
  answer({ hash, row, right }) {
    const digest = hashRow(hash, row);
    const pair = hashPair(hash, [...digest, ...rawWords(right)]);
    return { digest: wordsToDigest(digest), pair: wordsToDigest(pair), absorbed: packDigest(hash, digest) };
  },
});

const dimensions = z.object({ logRows: z.int().min(6).max(12), width: z.int().min(1).max(64) });

/** A matrix whose cells count up from `first`, row after row. */
type Matrix = z.output<typeof dimensions> & { readonly first: number };

/** With a blowup of 1, a matrix's rows are its committed rows. */
const configOf = (hash: HashName): FriConfig => ({ ...PROFILES.default, hash, logBlowup: 0 });

function commit(hash: HashName, matrices: readonly Matrix[]): MerkleTree {
  const backend = plainBackend();
  const filled = matrices.map(({ logRows, width, first }) => [
    Array.from({ length: width }, (_, column) =>
      Uint32Array.from({ length: 2 ** logRows }, (_, row) => (first + row * width + column) % P),
    ),
  ]);
  const tree = new MerkleTree(backend, configOf(hash), filled);
  for (const jobs of tree.phases) backend.runNow(jobs);
  return tree;
}

const SHAPES = [
  { id: "cap-only", reason: "With 64 rows the leaves are the cap.", heights: [6], widths: [3] },
  { id: "side-by-side", reason: "Matrices of one height share their rows.", heights: [7, 7], widths: [3, 6] },
  {
    id: "mixed",
    reason: "Lower matrices join on the way up, the lowest at the cap.",
    heights: [6, 9, 7, 9],
    widths: [2, 3, 9, 1],
  },
];

function matricesOf({ heights, widths }: (typeof SHAPES)[number], random: Random): Matrix[] {
  return heights.map((logRows, i) => ({ logRows, width: widths[i], first: random.below(P) }));
}

export const merkleRoot = defineGroup({
  name: "merkle-root",
  statement,
  description: "Commit to matrices whose cell (row, column) is first + row · width + column, modulo p.",
  input: z.object({ hash: hashName, matrices: z.array(dimensions.extend({ first: integer })).min(1) }),
  output: z.object({ root: bytes }),
  cases: ({ random }) =>
    hashName.options.flatMap((hash) =>
      SHAPES.map((shape) =>
        caseOf(`${hash}-${shape.id}`, shape.reason, { hash, matrices: matricesOf(shape, random) }),
      ),
    ),
  answer: ({ hash, matrices }) => ({ root: wordsToDigest(commit(hash, matrices).root()) }),
});

const openingInput = z.object({
  hash: hashName,
  root: bytes,
  matrices: z.array(dimensions).min(1),
  indices: z.array(z.int().min(0)).min(1),
  opening: hexBlob,
});

export const merkleOpening = defineGroup({
  name: "merkle-opening",
  statement,
  description: "Verify the opening of a commitment at these indices. Give each one's rows, tallest first.",
  input: openingInput,
  output: z.object({ rows: arrayOf(arrayOf(wordsShape)) }),
  cases: ({ random, attach }) =>
    hashName.options.flatMap((hash) => {
      const matrices = matricesOf(SHAPES[2], random);
      const [tree, indices] = [commit(hash, matrices), [421, 0, 421, 511]];
      const opened = tree.open(indices);
      const honest = {
        hash,
        root: wordsToDigest(tree.root()),
        matrices,
        indices,
        opening: bytesOfWords(opened),
      };
      attach(`merkle-opening.${hash}.bin`, honest.opening);
      const changed = (at: number, by: (word: number) => number = (word) => word >>> 1) => ({
        opening: bytesOfWords(opened.with(at, by(opened.at(at) as number))),
      });
      const bad = variantsOf<z.output<typeof openingInput>>(honest);
      const unreduced = (word: number): number => word + P;
      const faults = [
        bad("tallest-row", "merkle-path", "A cell of the tallest row differs.", changed(CAP_WORDS)),
        bad("lowest-row", "merkle-path", "A cell of the row at the cap differs.", changed(CAP_WORDS + 14)),
        bad("sibling", "merkle-path", "The last query's last sibling differs.", changed(-1)),
        bad("cap", "merkle-root", "A node of the cap that no query meets differs.", changed(DIGEST_WORDS)),
        bad("other-index", "merkle-path", "The path is of another leaf below the same cap node.", {
          indices: indices.with(1, 256),
        }),
        bad("unreduced-cell", "canonical-word", "A cell has p added.", changed(CAP_WORDS, unreduced)),
        bad("unreduced-sibling", "canonical-word", "A sibling's word has p added.", changed(-1, unreduced)),
      ];
      const valid = caseOf("valid", "Three heights. An index that comes twice is opened twice.", honest);
      const few = [bad("sibling", "merkle-path", "A sibling differs.", changed(-1))];
      return [valid, ...(hash === "poseidon2" ? faults : few)].map((draft) => ({
        ...draft,
        id: `${hash}-${draft.id}`,
      }));
    }),
  answer({ hash, root, matrices, indices, opening }) {
    const source = new Words(configOf(hash), wordsOfBytes(opening));
    const machine = nativeMachine(plainBackend(), configOf(hash), source);
    const shape: Dimensions[] = matrices.map(({ logRows, width }) => ({ logHeight: logRows, width }));
    const bits = indices.map((index) => machine.bits(embed(index), 1)[0]);
    const rows = machine.open(packDigest(hash, rawWords(root)), shape, bits);
    source.finish();
    return { rows: rows.map((ofQuery) => ofQuery.map((row) => Array.from(row))) };
  },
});
