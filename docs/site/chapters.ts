/**
 * The chapters of the book. Each is a folder of spec/, and has the statements whose code starts there.
 *
 * @module
 */

import { ROUND_AIR } from "../../air/round/air.js";
import { deriveIndex } from "../../src/traceability/derive.js";
import { citedIn } from "../../src/traceability/statements.js";
import { ROOT } from "./checkout.js";

export interface Chapter {
  readonly title: string;
  readonly path: string;
  readonly statements: readonly string[];
  /** Markdown, with TeX between dollar signs. */
  readonly opening: string;
}

const OUTLINE: readonly (readonly [title: string, folder: string, opening: string])[] = [
  [
    "Hashing",
    "1-hashing",
    String.raw`Keys have $\kappa$ bits. A junction at depth $d$ has a region $p \in \{0,1\}^d$, the bits that all keys
below it share. With $c_l$ and $c_r$ the digests of its children, the ${"`sha256`"} suite is

$$\begin{aligned} \mathsf{LeafHash}(k, v) &= H(\mathtt{00} \,\|\, k \,\|\, v) \\
\mathsf{NodeHash}(d, p, c_l, c_r) &= H(\mathtt{01} \,\|\, d \,\|\, p \,\|\, c_l \,\|\, c_r) \end{aligned}$$

and ${"`poseidon2`"} absorbs the same operands into a sponge over $\mathbb{F}_q$, $q = 2^{31} - 2^{27} + 1$. The paper
numbers nothing here, but every later claim ends in “or else a collision”, and this is what that means.`,
  ],
  [
    "The accumulator",
    "2-accumulator",
    `The state is a partial map $M$ from keys to values, and all that others see of it is a root $r$. An
untrusted operator holds the map. Consensus holds the root, and moves it only on a proof. This chapter says what such
a proof must show, before there is any tree.`,
  ],
  [
    "Transcripts",
    "3-transcripts",
    String.raw`A round takes the root from $r_{i-1}$ to $r_i$ by recording a batch $B$. Its transcript $\pi$ lists the
touched nodes of the new tree in post-order, and is read twice at once: with the batch for $r_i$, and without it for
$r_{i-1}$. [The playground](~/playground/index.html#step) steps through it.`,
  ],
  [
    "Trees",
    "4-trees",
    String.raw`A rule for each edge is enough to give every map exactly one tree, so a root names a map. Here
$p \preceq k$ says that $p$ is a prefix of $k$, and $M_p$ is the part of $M$ whose keys start with $p$.`,
  ],
  [
    "Certificates",
    "5-certificates",
    "Follow a key's bits from the root, and they lead to one leaf. The path there answers for the key, whether the leaf holds it or another.",
  ],
  [
    "One insertion",
    "6-insertion",
    "The path that shows a key absent also shows the edge that the key will split. So for one key, a certificate is a whole consistency proof.",
  ],
  [
    "Rounds",
    "7-rounds",
    `First the goal, for a whole history. Then the step towards it: a transcript is the spelling of a term,
the term without its new leaves is a piece of the old tree, and with them it grafts the batch onto that tree.`,
  ],
  [
    "Histories",
    "8-histories",
    String.raw`Soundness of one round, applied from the empty tree on, gives what users rely on. Below, the
roots are those of a certified history.
$r \vdash k \mapsto v$ says that a certificate of that binding verifies under $r$, and $r \vdash k \mapsto \bot$ that
one of the key's absence does.`,
  ],
  [
    "The network",
    "9-network",
    String.raw`The key space is cut into shards by a set of prefixes $\mathcal{SH}$, each with a tree of its own. A
round commits to the prefixes in $c$, to the shards' roots in $R$, and to all rounds so far in $D$.`,
  ],
];

const slug = (text: string): string => text.toLowerCase().replaceAll(" ", "-");
const { index } = deriveIndex(ROOT, ROUND_AIR);

/** The placement attack of Remark 1 is kept with the counterexamples, and told with the transcripts that it fools. */
const folderOf = (module: string | null): string | undefined =>
  module?.split("/")[1].replace("counterexamples", "3-transcripts");

export const CHAPTERS: readonly Chapter[] = OUTLINE.map(([title, folder, opening], i) => {
  const statements = index.filter(({ module }) => folderOf(module) === folder).map(({ name }) => name);
  return { title: `${i + 1}. ${title}`, path: `book/${slug(title)}`, statements, opening };
});

export const anchorOf = slug;

/** Where the book has the first statement that a text cites, from the root of the site. */
export function statementPath(citation: string): string | undefined {
  const [name] = citedIn(citation);
  const chapter = CHAPTERS.find(({ statements }) => statements.includes(name));
  return chapter && `${chapter.path}.html#${anchorOf(name)}`;
}
