import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The path of a reference file that is kept beside the checkout, in ../shared. */
export const sharedPath = (name: string): string =>
  fileURLToPath(new URL(`../../shared/${name}`, import.meta.url));

/** For `test.skipIf`: the reference files are not part of the repository. */
export const sharedIsAbsent = !existsSync(sharedPath("vectors"));
