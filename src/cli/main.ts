#!/usr/bin/env node
/**
 * The `rsmt` command. Each file in commands/ declares its arguments at once and imports its work only when it
 * runs, so that no command pays to load another.
 *
 * @module
 */
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { registerAudit } from "./commands/audit.js";
import { registerBench } from "./commands/bench.js";
import { registerCertify } from "./commands/certify.js";
import { registerCommittee } from "./commands/committee.js";
import { registerDemo } from "./commands/demo.js";
import { registerFold } from "./commands/fold.js";
import { registerInspect } from "./commands/inspect.js";
import { registerNet } from "./commands/net.js";
import { registerProve } from "./commands/prove.js";
import { registerServe } from "./commands/serve.js";
import { registerSpec } from "./commands/spec.js";
import { registerState } from "./commands/state.js";
import { registerVectors } from "./commands/vectors.js";
import { registerVerify } from "./commands/verify.js";
import { EXIT, reportFailure } from "./report.js";
import { printJson, warn } from "./terminal.js";
import { examples } from "./text.js";

const { version } = createRequire(import.meta.url)("unicity-aggregation/package.json");

const program = new Command("rsmt")
  .description("An append-only dictionary whose every round is proved, and can be checked from two roots.")
  .version(version)
  .option("--json", "print one JSON value on standard output")
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: (text) => text.trimEnd().split("\n").forEach(warn) })
  .showHelpAfterError("(add --help for usage)")
  .exitOverride()
  .addHelpText(
    "after",
    `${examples("rsmt demo", "rsmt prove batch.csv --state tree --out round.proof", "rsmt verify round.proof")}

Exit status: 0 done or accepted, 1 rejected, 2 wrong usage or unreadable input.`,
  );

registerDemo(program);
registerProve(program);
registerCertify(program);
registerVerify(program);
registerInspect(program);
registerState(program);
registerBench(program);
registerVectors(program);
registerNet(program);
registerServe(program);
registerFold(program);
registerAudit(program);
registerCommittee(program);
registerSpec(program);

// Read from the arguments themselves, since a usage error may stop the parser before it reaches the flag.
const json = process.argv.includes("--json");

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exit(reportFailure(error, false));
});
// Node's own status for a crash is 1, which here would mean "rejected".
process.on("uncaughtException", (error) => process.exit(reportFailure(error, json)));

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) process.exitCode = reportFailure(error, json);
  else if (error.exitCode !== 0) {
    const message =
      error.code === "commander.help" ? "name a command" : error.message.replace(/^error: /, "");
    if (json) printJson({ error: message });
    process.exitCode = EXIT.unusable;
  }
}
