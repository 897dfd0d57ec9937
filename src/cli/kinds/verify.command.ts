import { type Command, InvalidArgumentError } from "commander";
import { Rejection } from "../../../spec/support/rejection.js";
import {
  keyFromArgument,
  minRoundOption,
  profileOption,
  type RootArgument,
  rootArgument,
  rootFromArgument,
  suiteOption,
  valueArgument,
} from "../options.js";
import { type Report, reporting } from "../report.js";
import { examples } from "../text.js";
import type { Expectations } from "./handler.js";
import { openFile } from "./open.js";

interface Options
  extends Pick<
    Expectations,
    "suite" | "profile" | "genesis" | "trustBase" | "minRound" | "knowledge" | "minBits" | "minProvenBits"
  > {
  old?: RootArgument;
  new?: RootArgument;
  root?: RootArgument;
  value?: Uint8Array | "none";
  transaction?: RootArgument;
  key?: string;
  hashKeys?: boolean;
}

function bitsArgument(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a number of bits, such as 104.");
}

export function registerVerify(program: Command): void {
  program
    .command("verify")
    .description("check a round proof or a certificate")
    .argument("<file>", "the file, or - for standard input")
    .option("--old <root>", "the root that a round must start from; none for the empty tree", rootArgument)
    .option("--new <root>", "the root that a round must end at", rootArgument)
    .option("--root <root>", "the root that a certificate must be for", rootArgument)
    .option("--key <key>", "the key that a certificate must be for")
    .option("--hash-keys", "that key is text: take its SHA-256")
    .option("--value <hex>", "the value that the key must have; none if it must be absent", valueArgument)
    .addOption(suiteOption("the suite that the file must use"))
    .addOption(profileOption("the profile that a STARK must use"))
    .option("--min-bits <n>", "the least conjectured security that a proof must have", bitsArgument)
    .option("--min-proven-bits <n>", "the same, with no conjecture on codes", bitsArgument)
    .option("--genesis <file>", "the genesis of the network that a file must belong to")
    .option(
      "--trust-base <file>",
      "the trust-base.json for a proof of Unicity's wallets; --key is then its state id",
    )
    .option(
      "--transaction <hash>",
      "the transaction that must have spent that state; none if unspent",
      rootArgument,
    )
    .addOption(minRoundOption())
    .option("--knowledge <file>", "what net certify has learnt, to hold a key's full proof against")
    .addHelpText(
      "after",
      examples(
        "rsmt verify round.proof --old none --new $ROOT",
        "rsmt verify key.cert --root $ROOT --key $KEY",
      ),
    )
    .action(reporting(verify));
}

async function verify(path: string, { hashKeys, ...options }: Options): Promise<Report> {
  const expected = {
    ...options,
    old: rootFromArgument(options.old),
    new: rootFromArgument(options.new),
    root: rootFromArgument(options.root),
    transaction: rootFromArgument(options.transaction),
    value: rootFromArgument(options.value),
    key: options.key === undefined ? undefined : keyFromArgument(options.key, { hashKeys }),
  };
  const { bytes, kind, handler } = await openFile(path);

  // The file chooses its own kind. Were a flag skipped, a forger could pick the kind that skips it.
  const unchecked = (Object.keys(options) as (keyof Expectations)[]).find(
    (flag) => !handler.checks.includes(flag),
  );
  if (unchecked !== undefined) {
    const spelt = (flag: string): string =>
      `--${flag.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    const flags = handler.checks.map(spelt).join(", ");
    throw new Rejection(
      "file-kind",
      `${spelt(unchecked)} does not apply to a file of kind ${kind}, which takes ${flags}`,
    );
  }
  const report = await handler.verify(bytes, expected);
  return { ...report, json: { valid: true, kind, ...report.json } };
}
