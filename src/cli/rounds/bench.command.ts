import type { Command } from "commander";
import { backendOption, integerArgument, profileOption, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerBench(program: Command): void {
  program
    .command("bench")
    .description("time proving and verifying on random keys")
    .option("--batch <n>", "keys in the round", integerArgument(1, 1_000_000), 4096)
    .option("--prefill <n>", "keys in the tree before it", integerArgument(0, 2_000_000), 0)
    .option(
      "--runs <n>",
      "measured runs, after warming up (default: 5, or 1 for the plain backend)",
      integerArgument(1, 1000),
    )
    .addOption(profileOption().default("default"))
    .addOption(threadsOption())
    .addOption(backendOption())
    .addHelpText(
      "after",
      examples("rsmt bench --profile blake3", "rsmt bench --batch 4096 --prefill 1000000 --json"),
    )
    .action(reporting(async (flags) => (await import("./bench.js")).bench(flags)));
}
