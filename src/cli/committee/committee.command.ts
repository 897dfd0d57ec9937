import type { Command } from "commander";
import { addWalletOptions, FORCE_EPOCH } from "../net/net.command.js";
import { allowOriginOption } from "../net/serve.command.js";
import { integerArgument, profileOption, suiteOption } from "../options.js";
import { reporting, wantsJson } from "../report.js";
import { examples } from "../text.js";

const FOLDER = "the network's folder";
const NAME = "the validator's name in committee.json";

export function registerCommittee(program: Command): void {
  const committee = program
    .command("committee")
    .description("run the core as a fault-tolerant committee, on CometBFT")
    .addHelpText(
      "after",
      examples(
        "rsmt committee init net --validators 4 --shards 2",
        "rsmt committee start net",
        "rsmt committee status net",
      ),
    );
  const managing = (): Promise<typeof import("./managing.js")> => import("./managing.js");
  const running = (): Promise<typeof import("./running.js")> => import("./running.js");

  addWalletOptions(committee.command("init"))
    .description("write the keys and configuration of validators and shards, on loopback")
    .argument("<dir>", "a new or empty folder")
    .option("--validators <n>", "how many validators; 3f + 1 tolerate f faults", integerArgument(1, 256), 4)
    .option("--shards <n>", "how many shards", integerArgument(1, 4096), 1)
    .option("--port <n>", "the first of the ports to use (default: 26700)", integerArgument(1, 65535))
    .option(
      "--retain-blocks <n>",
      "how many blocks CometBFT keeps (default: 10000)",
      integerArgument(16, 2 ** 30),
    )
    .addOption(suiteOption())
    .addOption(profileOption().default(undefined, "default; only it and small can be folded"))
    .option("--alpha <n>", "the network's identifier (default: random)", integerArgument(0, 2 ** 30 - 1))
    .option("--max-prefix-bits <n>", "the longest prefix that splits may reach", integerArgument(0, 24), 12)
    .action(reporting(async (dir, options) => (await managing()).runCommitteeInit(dir, options)));

  committee
    .command("start")
    .description("run every validator and shard that has its folder here, until interrupted")
    .argument("<dir>", FOLDER)
    .addOption(allowOriginOption())
    .action(async (dir, options, command) =>
      (await running()).startCommittee(dir, options, wantsJson(command)),
    );

  committee
    .command("validator")
    .description("run one validator with its CometBFT, until interrupted")
    .argument("<dir>", FOLDER)
    .argument("<name>", NAME)
    .action(async (dir, name, _, command) => (await running()).validator(dir, name, wantsJson(command)));

  committee
    .command("status")
    .description("ask each validator for its round, its latest block and its troubles")
    .argument("<dir>", FOLDER)
    .action(reporting(async (dir) => (await import("./status.js")).committeeStatus(dir)));

  committee
    .command("add")
    .description("make the keys of one more validator, and list it in committee.json")
    .argument("<dir>", FOLDER)
    .argument("<name>", "its name")
    .option("--address <host:port>", "the first of its three ports (default: the next on loopback)")
    .action(reporting(async (dir, name, options) => (await managing()).runCommitteeAdd(dir, name, options)));

  committee
    .command("resync")
    .description("drop a stopped validator's blocks, so that it starts from its peers' snapshot")
    .argument("<dir>", FOLDER)
    .argument("<name>", NAME)
    .argument("<block>", "a recent block that you trust, as height:hash; `status` shows one")
    .action(reporting(async (dir, name, block) => (await managing()).resync(dir, name, block)));

  committee
    .command("epoch")
    .description("appoint these validators, with the approval of those in office whose keys are here")
    .argument("<dir>", FOLDER)
    .argument("<names...>", "the whole of the next committee")
    .option("--approvals <file>", "gather the approvals in this file, from host to host")
    .option("--force", FORCE_EPOCH)
    .action(
      reporting(async (dir, names, options) => (await managing()).runCommitteeEpoch(dir, names, options)),
    );
}
