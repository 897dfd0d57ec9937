import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../base/input-error.js";
import { generate } from "../../conformance/generate.js";
import { writeOutput } from "../files.js";
import { showProgress } from "../progress.js";
import type { Report } from "../report.js";
import { count, size } from "../text.js";

interface GenerateOptions {
  out: string;
  seed: number;
  large?: boolean;
}

/** Replaces the files of the suite, and leaves any others in the folder alone. */
export async function write({ out, seed, large }: GenerateOptions): Promise<Report> {
  if (out === "") throw new InputError("--out needs the name of a folder");
  await mkdir(join(out, "reference"), { recursive: true }).catch((error) => {
    throw new InputError(
      `cannot make the folder ${out}: ${error.code === "ENOTDIR" ? "it is a file" : error.message}`,
    );
  });
  const { files, cases } = await generate(seed, showProgress, large);
  let bytes = 0;
  for (const [name, content] of files) {
    await writeOutput(join(out, name), content);
    bytes += Buffer.byteLength(content);
  }
  return {
    json: { cases, files: files.size, bytes, seed },
    text: [
      `Wrote ${count(cases, "case")} to ${out}: ${count(files.size, "file")}, ${size(bytes)}, seed ${seed}.`,
    ],
  };
}
