/**
 * Rewrites the keys that ship with the package from their source: `rounds`, and then, since the programs
 * contain those, `programs`. New keys make every earlier proof or checkpoint fail to verify, so after a
 * release they belong with a new version of its format.
 */
import { writeFileSync } from "node:fs";
import { PROFILES } from "../air/profiles.js";
import { ROUND_INSTANCE } from "../air/round/air.js";
import { keyOf } from "../air/stark/key.js";
import { buildProgramKeys } from "../recursion/history/build.js";
import { PROGRAMS } from "../recursion/history/protocol.js";

const literal = (key: readonly number[]): string =>
  `[${key.map((word) => `0x${word.toString(16).padStart(8, "0")}`).join(", ")}]`;

function write(path: string, what: string, lines: string[]): void {
  const header = `/**\n * ${what} Written by \`npm run keys\`.\n *\n * @module\n */`;
  writeFileSync(new URL(path, import.meta.url), [header, ...lines, ""].join("\n"));
}

if (process.argv[2] === "rounds") {
  write("../air/round/keys.ts", "The Merkle root of Tables R and P under each profile.", [
    "export const ROUND_KEYS = {",
    ...Object.values(PROFILES).map(
      (profile) => `  ${profile.name}: ${literal(keyOf(profile, ROUND_INSTANCE).root)},`,
    ),
    "} as const;",
  ]);
} else {
  write("../recursion/history/keys.ts", "The key of each program: the Merkle root of its fixed columns.", [
    "export const PROGRAM_KEYS: readonly (readonly number[])[] = [",
    ...buildProgramKeys().flatMap((key, i) => [`  // ${PROGRAMS[i].name}`, `  ${literal(key)},`]),
    "];",
  ]);
}
