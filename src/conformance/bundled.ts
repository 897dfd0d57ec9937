import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The folder of the suite that comes with this package. */
export function bundledSuite(): string {
  return join(dirname(createRequire(import.meta.url).resolve("unicity-aggregation/package.json")), "vectors");
}
