/**
 * Rewrites recursion/history/keys.ts from the programs' source. New keys make every earlier checkpoint fail
 * to verify, so after a release they belong with a new version of the checkpoint format.
 */
import { writeFileSync } from "node:fs";
import { buildProgramKeys } from "../recursion/history/build.js";
import { PROGRAM_NAMES } from "../recursion/history/protocol.js";

const hex = (word: number): string => `0x${word.toString(16).padStart(8, "0")}`;
const lines = buildProgramKeys().map((key, i) => `  // ${PROGRAM_NAMES[i]}\n  [${key.map(hex).join(", ")}],`);

writeFileSync(
  new URL("../recursion/history/keys.ts", import.meta.url),
  `/**
 * The key of each program: the Merkle root of its fixed columns. Written by \`npm run keys\`.
 *
 * @module
 */
export const PROGRAM_KEYS: readonly (readonly number[])[] = [
${lines.join("\n")}
];
`,
);
