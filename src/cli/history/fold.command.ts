import type { Command } from "commander";
import { backendOption, integerArgument, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

const rounds = integerArgument(0, 2 ** 30 - 1);

export function registerFold(program: Command): void {
  program
    .command("fold")
    .description("extend the latest checkpoint over an archive: the whole history in one proof")
    .argument("<source>", "a network's folder, a mirror of its archive, or the URL of a service")
    .requiredOption("--out <file>", "where to write the checkpoint")
    .option("--from <checkpoint>", "go on from this checkpoint, if it is later than the archive's own")
    .option("--to <round>", "stop at this round (default: the last)", rounds)
    .option("--restart", "replace the archive's own checkpoint: start from --from, or from the genesis")
    .option("--genesis <file>", "the genesis that the archive must belong to")
    .option("--follow", "keep folding as rounds arrive")
    .option(
      "--every <seconds>",
      "with --follow, make a checkpoint at most this often",
      integerArgument(0, 2 ** 24),
    )
    .option(
      "--mirror <dir>",
      "for a URL, where to keep its archive (default: the --out file's name and .mirror)",
    )
    .option("--submit <url>", "hand each checkpoint to this service")
    .option("--prune", "afterwards, delete the proofs of the rounds that the checkpoint covers")
    .option("--keep <rounds>", "with --prune, keep this many covered rounds, as a margin", rounds)
    .option("--database <url>", "have the workers on this PostgreSQL make the proofs")
    .addOption(threadsOption().conflicts("database"))
    .addOption(backendOption().conflicts("database"))
    .addHelpText(
      "after",
      examples(
        "rsmt fold net --out history.checkpoint",
        "rsmt fold mirror --out history.checkpoint --prune --keep 100",
        "rsmt fold http://127.0.0.1:8640 --follow --every 3600 --submit http://127.0.0.1:8640 --out history.checkpoint",
      ),
    )
    .action(reporting(async (source, options) => (await import("./fold.js")).runFold(source, options)));
}
