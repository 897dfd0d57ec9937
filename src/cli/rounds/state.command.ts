import type { Command } from "commander";
import { integerArgument } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerState(program: Command): void {
  program
    .command("status")
    .description("show a stored tree's root, keys and rounds")
    .requiredOption("--state <dir>", "the tree's folder")
    .addHelpText("after", examples("rsmt status --state tree --json"))
    .action(reporting(async (flags) => (await import("./state.js")).stateStatus(flags)));

  program
    .command("export")
    .description("write the stored proof of an earlier round")
    .requiredOption("--state <dir>", "the tree's folder")
    .requiredOption("-o, --out <file>", "where to write the proof")
    .option(
      "--round <n>",
      "the round, counted from 1 (default: the latest)",
      integerArgument(1, Number.MAX_SAFE_INTEGER),
    )
    .addHelpText("after", examples("rsmt export --state tree --round 2 --out round-2.proof"))
    .action(reporting(async (flags) => (await import("./state.js")).exportProof(flags)));
}
