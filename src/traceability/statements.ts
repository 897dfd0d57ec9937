/**
 * The numbered statements of the paper, in its order. This is the only list that is written out: what
 * embodies, tests or enforces each is read from the code.
 *
 * @module
 */

export interface Statement {
  /** Such as "Theorem 4". */
  readonly name: string;
  /** The paper's LaTeX label, which outlives a renumbering. Remark 4 has none. */
  readonly label: string | null;
  readonly title: string;
}

const ROWS: readonly (readonly [name: string, label: string | null, title: string])[] = [
  ["Definition 1", "def:append-only-accumulator", "Accumulator interface"],
  ["Algorithm 1", "alg:consensuslayer", "Consensus Layer modeled as an oracle"],
  ["Equation 1", "eq:psp", "Prior-state preservation"],
  ["Definition 2", "def:minimal", "In-circuit statement, informal"],
  ["Equation 2", "eq:hash-pre-state", "Four-way rule"],
  ["Algorithm 2", "alg:stackverify", "Stack-machine verification of the RSMT consistency proof"],
  ["Remark 1", "rem:placement", "Why the region commitment is necessary"],
  ["Definition 3", "def:tree", "Valid trees"],
  ["Lemma 1", "lem:shape", "Local-to-global shape"],
  ["Proposition 1", "prop:unique", "Unique representation"],
  ["Lemma 2", "lem:persist", "Extension persistence"],
  ["Definition 4", "def:opening", "Opening trees"],
  ["Lemma 3", "lem:match", "Matching"],
  ["Definition 5", "def:inclusion-cert", "Inclusion certificate encoding"],
  ["Theorem 1", "thm:inclusion-cert", "Certificate correctness"],
  ["Definition 6", "def:insert", "Insertion"],
  ["Lemma 4", "lem:insert-canon", "Canonicity of insertion"],
  ["Definition 7", "def:update-read", "Update reading"],
  ["Theorem 2", "thm:update", "Single-insertion update"],
  ["Corollary 1", "cor:derived-cert", "Derived inclusion certificate"],
  ["Definition 8", "def:run", "Certified single-insertion run"],
  ["Theorem 3", "thm:run", "Run soundness"],
  ["Corollary 2", "cor:run-append", "The run is append-only"],
  ["Remark 2", "rem:derived-vs-checked", "Derived, not checked"],
  ["Remark 3", "rem:single-key-border", "From one key to a batch"],
  ["Definition 9", "def:aoc", "Certified history; append-only consistency"],
  ["Definition 10", "def:pterm", "Proof terms"],
  ["Lemma 5", "lem:parse", "Stream–term correspondence"],
  ["Lemma 6", "lem:proj", "Old projection"],
  ["Lemma 7", "lem:graft", "Reconstruction"],
  ["Theorem 4", "thm:round", "Round soundness"],
  ["Definition 11", "def:generator", "Difference generator"],
  ["Lemma 8", "lem:generator", "Generator invariant"],
  ["Theorem 5", "thm:complete", "Completeness"],
  ["Theorem 6", "thm:history", "History soundness"],
  ["Corollary 3", "cor:unicity", "Unicity"],
  ["Corollary 4", "cor:batchbound", "No out-of-batch bindings"],
  ["Corollary 5", "cor:noninc", "No false non-inclusion"],
  ["Corollary 6", "cor:service", "Certified inclusion/non-inclusion service"],
  ["Remark 4", null, "How the results combine"],
  ["Definition 12", "def:roundok", "Round correctness"],
];

export const STATEMENTS: readonly Statement[] = ROWS.map(([name, label, title]) => ({ name, label, title }));

/** The statements that a text cites, known or not: "Definition 10(c) and Lemma 5" cites two. */
export function citedIn(text: string): string[] {
  return (
    text.match(/\b(?:Definition|Algorithm|Equation|Remark|Lemma|Proposition|Theorem|Corollary) \d+/g) ?? []
  );
}

/** Finds a statement by its label, or by its name as people write it: "Theorem 4", "thm 4", "def10(c)". */
export function findStatement(query: string): Statement | undefined {
  const text = query.trim().toLowerCase();
  const [, kind, number] = /^([a-z]{2,})[\s.:-]*(\d+)\s*(?:\([a-z]+\))?$/.exec(text) ?? [];
  const stem = kind === "thm" ? "theorem" : kind;
  return STATEMENTS.find(
    ({ name, label }) =>
      label === text ||
      (stem !== undefined && name.toLowerCase().startsWith(stem) && name.endsWith(` ${number}`)),
  );
}
