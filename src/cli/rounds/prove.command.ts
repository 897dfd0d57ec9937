import type { Command } from "commander";
import { addBatchOptions } from "../batch-file.js";
import { backendOption, profileOption, suiteOption, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerProve(program: Command): void {
  const command = program
    .command("prove")
    .description("record a batch of keys and values, and prove that the tree only grew")
    .argument("<batch>", "CSV, TSV, JSON or JSON Lines of keys and values in hex; - for standard input")
    .requiredOption("-o, --out <file>", "where to write the proof")
    .option("--state <dir>", "the tree's folder, made if missing; without it, an empty tree that is not kept")
    .addOption(suiteOption())
    .addOption(profileOption())
    .addOption(threadsOption())
    .addOption(backendOption());
  addBatchOptions(command)
    .addHelpText(
      "after",
      examples(
        "rsmt prove batch.csv --state tree --out round.proof",
        "rsmt prove batch.json --suite sha256 --out round.proof --json",
        "rsmt prove people.csv --key-column name --value-column phone --hash-keys --hash-values -o round.proof",
      ),
    )
    .action(reporting(async (path, flags) => (await import("./prove.js")).proveFile(path, flags)));
}
