#!/usr/bin/env node
/**
 * The `rsmt` command. Each *.command.ts declares its arguments at once and imports its work only when it
 * runs, so that no command pays to load another.
 *
 * @module
 */
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { EXIT, reportFailure } from "./report.js";
import { printJson, warn } from "./terminal.js";
import { examples } from "./text.js";

const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  demo: async () => (await import("./demo/demo.command.js")).registerDemo,
  prove: async () => (await import("./rounds/prove.command.js")).registerProve,
  certify: async () => (await import("./rounds/certify.command.js")).registerCertify,
  verify: async () => (await import("./kinds/verify.command.js")).registerVerify,
  inspect: async () => (await import("./kinds/inspect.command.js")).registerInspect,
  status: async () => (await import("./rounds/state.command.js")).registerState,
  bench: async () => (await import("./rounds/bench.command.js")).registerBench,
  vectors: async () => (await import("./vectors/vectors.command.js")).registerVectors,
  net: async () => (await import("./net/net.command.js")).registerNet,
  serve: async () => (await import("./net/serve.command.js")).registerServe,
  fold: async () => (await import("./history/fold.command.js")).registerFold,
  worker: async () => (await import("./history/worker.command.js")).registerWorker,
  audit: async () => (await import("./history/audit.command.js")).registerAudit,
  committee: async () => (await import("./committee/committee.command.js")).registerCommittee,
  spec: async () => (await import("./spec/spec.command.js")).registerSpec,
};

const { version } = createRequire(import.meta.url)("unicity-aggregation/package.json");

/** A usage error quotes the argument, which may be a database's URL. */
const withoutPassword = (text: string): string =>
  text.replace(/(:\/\/[^:/@]*:).*@/g, "$1***@").replace(/([?&]password=).*(?=')/g, "$1***");

const program = new Command("rsmt")
  .description("An append-only dictionary whose every round is proved, and can be checked from two roots.")
  .version(version)
  .option("--json", "print one JSON value on standard output")
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: (text) => withoutPassword(text).trimEnd().split("\n").forEach(warn) })
  .showHelpAfterError("(add --help for usage)")
  .exitOverride()
  .addHelpText(
    "after",
    `${examples("rsmt demo", "rsmt prove batch.csv --state tree --out round.proof", "rsmt verify round.proof")}

Exit status: 0 done or accepted, 1 rejected, 2 wrong usage or unreadable input.`,
  );

// Read from the arguments themselves, since a usage error may stop the parser before it reaches the flag.
const json = process.argv.includes("--json");

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exit(reportFailure(error, false));
});
// Node's own status for a crash is 1, which here would mean "rejected".
process.on("uncaughtException", (error) => process.exit(reportFailure(error, json)));

async function run(): Promise<void> {
  // Help and usage errors list all commands. A command that is named first needs only its own file.
  const named = Object.hasOwn(COMMANDS, process.argv[2])
    ? [COMMANDS[process.argv[2]]]
    : Object.values(COMMANDS);
  for (const register of await Promise.all(named.map((load) => load()))) register(program);
  await program.parseAsync();
}

run().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) process.exitCode = reportFailure(error, json);
  else if (error.exitCode !== 0) {
    const message =
      error.code === "commander.help" ? "name a command" : error.message.replace(/^error: /, "");
    if (json) printJson({ error: withoutPassword(message) });
    process.exitCode = EXIT.unusable;
  }
});
