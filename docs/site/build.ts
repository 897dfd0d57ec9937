/**
 * `npm run docs`: writes the site into site/, and redraws the README's picture.
 *
 * @module
 */
import { cpSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { ROUND_AIR } from "../../air/round/air.js";
import { deriveIndex } from "../../src/traceability/derive.js";
import { book } from "./book.js";
import { entriesOf, ROOT } from "./checkout.js";
import { frontPage, manual, PICTURE } from "./manual.js";
import { matrix } from "./matrix.js";
import { picture } from "./picture.js";
import { writePlayground } from "./playground.js";
import { sources } from "./sources.js";
import { tables } from "./tables.js";
import { renderSite } from "./typedoc.js";

const OUT = join(ROOT, "site");

writeFileSync(join(ROOT, "docs/round.svg"), picture());
const { index, faults } = deriveIndex(ROOT, ROUND_AIR);
for (const fault of faults) console.warn(`traceability: ${fault}`);
await renderSite(OUT, frontPage(), [manual(), book(index), matrix(index), tables(), sources(index)]);
await writePlayground(join(OUT, "playground"));

for (const { path } of entriesOf("docs")) if (PICTURE.test(path)) cpSync(join(ROOT, path), join(OUT, path));
const katex = dirname(createRequire(import.meta.url).resolve("katex"));
cpSync(join(katex, "../LICENSE"), join(OUT, "assets/katex/LICENSE"));
for (const part of ["katex.min.css", "fonts"]) {
  cpSync(join(katex, part), join(OUT, "assets/katex", part), { recursive: true });
}
console.log(`Open ${join(OUT, "index.html")}, or run \`npm run docs:serve\` to prove on all cores.`);
