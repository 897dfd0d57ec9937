import { type Command, Option } from "commander";
import { backendOption, integerArgument, threadsOption } from "../options.js";
import { wantsJson } from "../report.js";
import { examples } from "../text.js";
import { listOf, prefixArgument } from "./net.command.js";

export function allowOriginOption(): Option {
  return new Option(
    "--allow-origin <origin>",
    "let pages of this origin, or of any with *, submit requests; repeatable. Any page may read",
  ).argParser(listOf(String));
}

export function registerServe(program: Command): void {
  program
    .command("serve")
    .description("serve a network, or one role of it, over HTTP")
    .argument("<dir>", "the network's folder")
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--port <n>", "the port; 0 for any free one", integerArgument(0, 65535), 8640)
    .addOption(
      new Option("--role <role>", "what to run").choices(["all", "core", "shard", "gateway"]).default("all"),
    )
    .option(
      "--shard <prefix>",
      "a folder under shards/ to serve; repeatable (default: each)",
      listOf(prefixArgument),
    )
    .option(
      "--core <url>",
      "for the role shard, where the core is; repeatable. Or the word committee",
      listOf(String),
    )
    .option(
      "--upstream <url>",
      "for the role gateway, a process that serves shards; repeatable (default: those of committee.json)",
      listOf(String),
    )
    .option("--database <url>", "run the shards as replicas, with their queues and logs in this PostgreSQL")
    .option("--log-dir <dir>", "move the shards' logs to this folder, such as on another disk")
    .option(
      "--batch-size <n>",
      "the most requests in a batch (default: what fills the largest proof)",
      integerArgument(1, 2 ** 20),
    )
    .option(
      "--batch-ms <ms>",
      "how long a request waits for others, if the prover is free",
      integerArgument(0, 3_600_000),
      20,
    )
    .option(
      "--round-ms <ms>",
      "the least time between a shard's batches, unless one is full (default: 0; for wallets, 400)",
      integerArgument(0, 3_600_000),
    )
    .option(
      "--queue-limit <n>",
      "turn requests away while a shard has this many",
      integerArgument(1, 2 ** 22),
      65536,
    )
    .option("--authenticate <module>", "a JavaScript module whose default export admits a request or not")
    .option("--prune", "delete the proofs behind each checkpoint that is handed in")
    .option("--keep <rounds>", "with --prune, keep this many covered rounds", integerArgument(0, 2 ** 30 - 1))
    .addOption(allowOriginOption())
    .addOption(threadsOption())
    .addOption(backendOption())
    .addHelpText(
      "after",
      examples(
        "rsmt serve net",
        "rsmt serve net --role core --port 8640",
        "rsmt serve net --role shard --shard 01 --core http://127.0.0.1:8640 --port 8641",
        "rsmt serve net --role shard --core http://127.0.0.1:8640 --database postgres://rsmt@db/rsmt",
        "rsmt serve net --role gateway --upstream http://127.0.0.1:8641 --upstream http://127.0.0.1:8642",
      ),
    )
    .action(async (dir, options, command) => {
      if (options.role !== "gateway")
        return (await import("./serve.js")).runService(dir, options, wantsJson(command));
      const given = Object.keys(options).filter((name) => command.getOptionValueSource(name) === "cli");
      return (await import("./gateway.js")).runGateway(dir, options, given, wantsJson(command));
    });
}
