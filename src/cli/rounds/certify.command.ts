import type { Command } from "commander";
import { keyFromArgument } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerCertify(program: Command): void {
  program
    .command("certify")
    .description("show that a key is recorded, or that it is not")
    .argument("<key>", "64 hex digits")
    .requiredOption("--state <dir>", "the tree's folder")
    .requiredOption("-o, --out <file>", "where to write the certificate")
    .option("--hash-keys", "the key is text: take its SHA-256")
    .addHelpText(
      "after",
      examples(
        "rsmt certify $KEY --state tree --out key.cert",
        "rsmt certify alice --hash-keys --state tree --out key.cert",
      ),
    )
    .action(
      reporting(async (key: string, flags: { state: string; out: string; hashKeys?: boolean }) =>
        (await import("./state.js")).certifyInState(keyFromArgument(key, flags), flags),
      ),
    );
}
