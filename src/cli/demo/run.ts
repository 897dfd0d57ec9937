/**
 * `rsmt demo`.
 *
 * @module
 */
import { relative } from "node:path";
import { clearProgress } from "../progress.js";
import type { Report } from "../report.js";
import { print } from "../terminal.js";
import { table } from "../text.js";
import { historyStory } from "./history.js";
import { rounds } from "./rounds.js";
import { examplePath } from "./story.js";

/** With `aloud`, tells each step as soon as it is done. */
export async function runDemo(aloud: boolean): Promise<Report> {
  const steps: object[] = [];
  for (const chapter of [rounds, historyStory]) {
    for await (const { title, rows, json } of chapter()) {
      steps.push({ title, ...json });
      clearProgress();
      if (aloud) print([`${steps.length}. ${title}`, ...table(rows).map((line) => ` ${line}`), ""]);
    }
  }
  const path = examplePath("round-1.csv");
  const shortest = relative(".", path).startsWith("..") ? path : relative(".", path);
  return {
    json: { steps },
    text: [
      "Try it yourself:",
      `  npx rsmt prove ${shortest} --state tree --out round.proof`,
      "  npx rsmt verify round.proof --old none",
    ],
  };
}
