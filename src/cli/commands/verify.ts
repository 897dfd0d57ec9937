import type { Command } from "commander";
import { Rejection } from "../../../spec/rejection.js";
import { type Expectations, openFile } from "../kinds.js";
import { bytes32, type RootArgument, rootArgument, rootOf } from "../options.js";
import { type Report, reporting } from "../report.js";
import { examples } from "../text.js";

interface Options extends Omit<Expectations, "old" | "new" | "root"> {
  old?: RootArgument;
  new?: RootArgument;
  root?: RootArgument;
}

export function registerVerify(program: Command): void {
  program
    .command("verify")
    .description("check a round proof or a certificate")
    .argument("<file>", "the file, or - for standard input")
    .option("--old <root>", "the root that a round must start from; none for the empty tree", rootArgument)
    .option("--new <root>", "the root that a round must end at", rootArgument)
    .option("--root <root>", "the root that a certificate must be for", rootArgument)
    .option("--key <key>", "the key that a certificate must be for", bytes32)
    .option("--genesis <file>", "the genesis of the network that a file must belong to")
    .addHelpText(
      "after",
      examples(
        "rsmt verify round.proof --old none --new $ROOT",
        "rsmt verify key.cert --root $ROOT --key $KEY",
      ),
    )
    .action(reporting(verify));
}

async function verify(path: string, options: Options): Promise<Report> {
  const { bytes, kind, handler } = await openFile(path);
  const expected = {
    ...options,
    old: rootOf(options.old),
    new: rootOf(options.new),
    root: rootOf(options.root),
  };

  // The file chooses its own kind. Were a flag skipped, a forger could pick the kind that skips it.
  const unchecked = (Object.keys(options) as (keyof Options)[]).find(
    (flag) => !handler.checks.includes(flag),
  );
  if (unchecked !== undefined) {
    const flags = handler.checks.map((flag) => `--${flag}`).join(", ");
    throw new Rejection(
      "file-kind",
      `--${unchecked} does not apply to a file of kind ${kind}, which takes ${flags}`,
    );
  }
  const report = await handler.verify(bytes, expected);
  return { ...report, json: { valid: true, kind, ...report.json } };
}
