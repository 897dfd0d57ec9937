/**
 * The paper's workload: 30 rounds of 10,000 random keys into one tree. Prints each round, and draws
 * growth.svg here. Run with `npm run build && npx tsx bench/growth.ts`; it takes a few minutes.
 */
import { writeFileSync } from "node:fs";
import { proveRound } from "../dist/air/round/prover.js";
import { verifyRound } from "../dist/air/round/verifier.js";
import { openBackend } from "../dist/fri/backends/node.js";
import { poseidon2 } from "../dist/spec/1-hashing/suites.js";
import { randomBatch } from "../dist/src/base/measure.js";
import { WorkingTree } from "../dist/src/dictionary/tree/tree.js";

const [ROUNDS, BATCH] = [30, 10_000];
const SERIES = [
  { profile: "blake3", colour: "#1f77b4", rates: [] as number[] },
  { profile: "default", colour: "#d95f02", rates: [] as number[] },
] as const;

const backend = openBackend();
let tree = WorkingTree.empty(poseidon2);
for (const { profile } of [...SERIES, ...SERIES])
  await proveRound(tree.merge(randomBatch(BATCH)).round, { profile, backend });
for (let i = 1; i <= ROUNDS; i++) {
  const merged = tree.merge(randomBatch(BATCH));
  tree = merged.tree;
  for (const { profile, rates } of SERIES) {
    const start = performance.now();
    const proof = await proveRound(merged.round, { profile, backend });
    const ms = performance.now() - start;
    rates.push((1000 * BATCH) / ms);
    console.log(
      `round ${i}, ${profile}: ${ms.toFixed(0)} ms, ${proof.length} bytes, ${verifyRound(proof).segments.length} segments`,
    );
  }
}
await backend.close();
for (const { profile, rates } of SERIES) {
  console.log(
    `${profile}: ${(ROUNDS / rates.reduce((sum, rate) => sum + 1 / rate, 0)).toFixed(0)} insertions/s over all rounds`,
  );
}

const STEP = 2000;
const top = STEP * Math.ceil(Math.max(...SERIES.flatMap(({ rates }) => rates)) / STEP);
const x = (round: number): number => Math.round(70 + (550 * (round - 1)) / (ROUNDS - 1));
const y = (rate: number): number => Math.round(270 - (230 * rate) / top);
const label = (left: number, down: number, anchor: string, text: string, fill = "#333"): string =>
  `<text x="${left}" y="${down}" text-anchor="${anchor}" fill="${fill}">${text}</text>`;
const marks = [
  ...Array.from({ length: top / STEP + 1 }, (_, i) => STEP * i).flatMap((rate) => [
    `<path d="M70 ${y(rate)}H620" stroke="#ddd"/>`,
    label(62, y(rate) + 4, "end", rate.toLocaleString("en")),
  ]),
  ...[1, 5, 10, 15, 20, 25, 30].map((round) => label(x(round), 288, "middle", `${round}`)),
  label(345, 310, "middle", "round of 10,000 insertions"),
  label(12, 22, "start", "insertions proved a second"),
  ...SERIES.flatMap(({ profile, colour, rates }) => [
    `<polyline points="${rates.map((rate, i) => `${x(i + 1)},${y(rate)}`).join(" ")}" fill="none" stroke="${colour}" stroke-width="2"/>`,
    label(620, y(rates[ROUNDS - 1]) - 10, "end", profile, colour),
  ]),
];
writeFileSync(
  "growth.svg",
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 320" font-family="sans-serif" font-size="13" role="img">
<title>Proving speed as the tree grows to 300,000 keys</title>
<rect width="640" height="320" fill="#fff"/>
${marks.join("\n")}
</svg>
`,
);
