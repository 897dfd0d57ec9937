import { type Command, InvalidArgumentError, Option } from "commander";
import { backendOption, integerArgument, profileOption, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerVectors(program: Command): void {
  const vectors = program
    .command("vectors")
    .description("conformance vectors, for this and other implementations");

  vectors
    .command("check")
    .description("replay vector files through this implementation")
    .argument("<files...>", "JSON vectors, folders of them, or rsmt-air's line format; - for standard input")
    .addOption(
      new Option("--suite <name>", "the hash suite of files in the line format")
        .choices(["sha256", "poseidon2", "poseidon2-rsmt-air"])
        .default("sha256"),
    )
    .option("--prove", "also prove and verify each round of the line format, under poseidon2")
    .addOption(profileOption().default("default"))
    .addOption(threadsOption())
    .addOption(backendOption())
    .addHelpText(
      "after",
      examples("rsmt vectors check vectors", "rsmt vectors check vectors/scenarios.txt --prove"),
    )
    .action(reporting(async (paths, options) => (await import("./check.js")).checkVectors(paths, options)));

  vectors
    .command("generate")
    .description("write the conformance suite")
    .requiredOption("--out <dir>", "the folder to write into, made if missing")
    .option(
      "--seed <n>",
      "the same seed gives the same bytes",
      integerArgument(0, Number.MAX_SAFE_INTEGER),
      1,
    )
    .option("--large", "add the cases that are too large to ship: blocks with STARKs, and chains of segments")
    .addHelpText("after", examples("rsmt vectors generate --out fresh --seed 7"))
    .action(reporting(async (options) => (await import("./generate.js")).write(options)));

  vectors
    .command("run")
    .description("test another implementation, over JSON lines")
    .argument("[dir]", "a folder of vectors, or one file (default: the suite that comes with this package)")
    .requiredOption("--against <command>", "the shell command that starts it")
    .option("--group <name>", "only this group, as in tree or tree.sha256; may be repeated", collect)
    .option("--timeout <seconds>", "the time allowed for each reply", seconds, 10)
    .option("--junit <file>", "also write a report in JUnit XML")
    .addHelpText(
      "after",
      examples(
        'rsmt vectors run --against "node examples/sdk-adapter.mjs"',
        "rsmt vectors run --against ./adapter --group transcript --junit report.xml",
      ),
    )
    .action(reporting(async (dir, options) => (await import("./run.js")).run(dir, options)));
}

function collect(name: string, names: string[] = []): string[] {
  return [...names, name];
}

function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= 86400) return Number(text);
  throw new InvalidArgumentError("Expected a number of seconds, above 0 and at most 86400.");
}
