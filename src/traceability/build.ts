/**
 * The last step of the build: writes the traceability index. Its faults fail a test, not the build, so
 * that work in progress can still be run.
 *
 * @module
 */
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { ROUND_AIR } from "../../air/round/air.js";
import { deriveIndex } from "./derive.js";
import { INDEX_FILE } from "./trace.js";

// This runs as dist/src/traceability/build.js.
const { index, faults } = deriveIndex(fileURLToPath(new URL("../../..", import.meta.url)), ROUND_AIR);
writeFileSync(INDEX_FILE, JSON.stringify(index));
for (const fault of faults) console.warn(`traceability: ${fault}`);
