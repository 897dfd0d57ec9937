/**
 * The chapters of the book. Each runs from its first statement to the next chapter's, in the paper's order.
 *
 * @module
 */
import { citedIn, STATEMENTS } from "../../src/traceability/statements.js";

export interface Chapter {
  readonly title: string;
  readonly path: string;
  readonly statements: readonly string[];
  /** Markdown, with TeX between dollar signs. */
  readonly opening: string;
}

const OUTLINE: readonly (readonly [title: string, first: string | null, opening: string])[] = [
  [
    "The accumulator",
    "Definition 1",
    `The state is a partial map $M$ from keys to values, and all that others see of it is a root $r$. An
untrusted operator holds the map. Consensus holds the root, and moves it only on a proof. This chapter says what such
a proof must show, before there is any tree.`,
  ],
  [
    "Hashing",
    null,
    String.raw`Keys have $\kappa$ bits. A junction at depth $d$ has a region $p \in \{0,1\}^d$, the bits that all keys
below it share. With $c_l$ and $c_r$ the digests of its children, the ${"`sha256`"} suite is

$$\begin{aligned} \mathsf{LeafHash}(k, v) &= H(\mathtt{00} \,\|\, k \,\|\, v) \\
\mathsf{NodeHash}(d, p, c_l, c_r) &= H(\mathtt{01} \,\|\, d \,\|\, p \,\|\, c_l \,\|\, c_r) \end{aligned}$$

and ${"`poseidon2`"} absorbs the same operands into a sponge over $\mathbb{F}_q$, $q = 2^{31} - 2^{27} + 1$. The paper
numbers nothing here, but every later claim ends in “or else a collision”, and this is what that means.`,
  ],
  [
    "Transcripts",
    "Equation 2",
    String.raw`A round takes the root from $r_{i-1}$ to $r_i$ by recording a batch $B$. Its transcript $\pi$ lists the
touched nodes of the new tree in post-order, and is read twice at once: with the batch for $r_i$, and without it for
$r_{i-1}$. [The playground](~/playground/index.html#step) steps through it.`,
  ],
  [
    "Trees",
    "Definition 3",
    String.raw`A rule for each edge is enough to give every map exactly one tree, so a root names a map. Here
$p \preceq k$ says that $p$ is a prefix of $k$, and $M_p$ is the part of $M$ whose keys start with $p$.`,
  ],
  [
    "Certificates",
    "Definition 5",
    "Follow a key's bits from the root, and they lead to one leaf. The path there answers for the key, whether the leaf holds it or another.",
  ],
  [
    "One insertion",
    "Definition 6",
    "The path that shows a key absent also shows the edge that the key will split. So for one key, a certificate is a whole consistency proof.",
  ],
  [
    "Rounds",
    "Definition 9",
    `First the goal, for a whole history. Then the step towards it: a transcript is the spelling of a term,
the term without its new leaves is a piece of the old tree, and with them it grafts the batch onto that tree.`,
  ],
  [
    "Histories",
    "Theorem 6",
    String.raw`Soundness of one round, applied from the empty tree on, gives what users rely on. Below, the
roots are those of a certified history.
$r \vdash k \mapsto v$ says that a certificate of that binding verifies under $r$, and $r \vdash k \mapsto \bot$ that
one of the key's absence does.`,
  ],
  [
    "The network",
    "Definition 12",
    String.raw`The key space is cut into shards by a set of prefixes $\mathcal{SH}$, each with a tree of its own. A
round commits to the prefixes in $c$, to the shards' roots in $R$, and to all rounds so far in $D$.`,
  ],
];

const slug = (text: string): string => text.toLowerCase().replaceAll(" ", "-");
const NAMES = STATEMENTS.map(({ name }) => name);

export const CHAPTERS: readonly Chapter[] = OUTLINE.map(([title, first, opening], i) => {
  const next = OUTLINE.slice(i + 1).find(([, start]) => start !== null)?.[1];
  const statements =
    first === null ? [] : NAMES.slice(NAMES.indexOf(first), next ? NAMES.indexOf(next) : undefined);
  return { title: `${i + 1}. ${title}`, path: `book/${slug(title)}`, statements, opening };
});

export const anchorOf = slug;

/** Where the book has the first statement that a text cites, from the root of the site. */
export function statementPath(citation: string): string | undefined {
  const [name] = citedIn(citation);
  const chapter = CHAPTERS.find(({ statements }) => statements.includes(name));
  return chapter && `${chapter.path}.html#${anchorOf(name)}`;
}
