import type { Command } from "commander";
import { backendOption, threadsOption } from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

export function registerWorker(program: Command): void {
  program
    .command("worker")
    .description("make the proofs of any fold that runs with the same --database, until told to stop")
    .requiredOption("--database <url>", "the PostgreSQL; a password may be in PGPASSWORD")
    .addOption(threadsOption())
    .addOption(backendOption())
    .addHelpText("after", examples("rsmt worker --database postgres://rsmt@127.0.0.1/rsmt --threads 4"))
    .action(reporting(async (options) => (await import("./worker.js")).runWorker(options)));
}
