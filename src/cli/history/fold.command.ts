import type { Command } from "commander";
import { backendOption, integerArgument, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerFold(program: Command): void {
  const rounds = integerArgument(0, 2 ** 30 - 1);
  program
    .command("fold")
    .description("extend the latest checkpoint over an archive: the whole history in one proof")
    .argument("<dir>", "a network's folder, or a mirror of its archive")
    .requiredOption("--out <file>", "where to write the checkpoint")
    .option("--from <checkpoint>", "go on from this checkpoint, if it is later than the archive's own")
    .option("--to <round>", "stop at this round (default: the last)", rounds)
    .option("--restart", "replace the archive's own checkpoint: start from --from, or from the genesis")
    .option("--genesis <file>", "the genesis that the archive must belong to")
    .option("--prune", "afterwards, delete the proofs of the rounds that the checkpoint covers")
    .option("--keep <rounds>", "with --prune, keep this many covered rounds, as a margin", rounds)
    .addOption(threadsOption())
    .addOption(backendOption())
    .addHelpText(
      "after",
      examples(
        "rsmt fold net --out history.checkpoint",
        "rsmt fold mirror --out history.checkpoint --prune --keep 100",
      ),
    )
    .action(reporting(async (dir, options) => (await import("./fold.js")).runFold(dir, options)));
}
