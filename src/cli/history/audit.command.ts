import type { Command } from "commander";
import { minRoundOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerAudit(program: Command): void {
  program
    .command("audit")
    .description("check the whole history from a checkpoint, and place key proofs in it")
    .argument("<checkpoint>", "the checkpoint, from any source, or - for standard input")
    .argument("[proofs...]", "full proofs of keys, and other checkpoints")
    .requiredOption("--genesis <file>", "the network's genesis, from a source that you trust")
    .option("--archive <dir>", "a network's folder or a mirror, for seals and paths; it is not trusted")
    .option("--evidence <dir>", "where to write the evidence of a conflict", ".")
    .addOption(minRoundOption())
    .addHelpText(
      "after",
      examples(
        "rsmt audit history.checkpoint --genesis genesis.json",
        "rsmt audit history.checkpoint --genesis genesis.json --archive mirror key.proof",
      ),
    )
    .action(
      reporting(async (checkpoint, proofs, options) =>
        (await import("./audit.js")).runAudit(checkpoint, proofs, options),
      ),
    );
}
