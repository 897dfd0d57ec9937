import { type Command, InvalidArgumentError, Option } from "commander";
import { addBatchOptions } from "../batch-file.js";
import {
  backendOption,
  integerArgument,
  keyFromArgument,
  minRoundOption,
  profileOption,
  suiteOption,
  threadsOption,
} from "../options.js";
import { reporting } from "../report.js";
import { examples } from "../text.js";

/** A shard's prefix. The empty one, of a network's only shard, is `all`. */
export function prefixArgument(text: string): string {
  if (/^(all|[01]{0,24})$/.test(text)) return text === "all" ? "" : text;
  throw new InvalidArgumentError("Expected up to 24 binary digits, or all for the shard of all keys.");
}

/** For an option that may be repeated, or given a list with commas. */
export function listOf<T>(parse: (text: string) => T): (text: string, earlier?: T[]) => T[] {
  return (text, earlier = []) => [...earlier, ...text.split(",").map(parse)];
}

/** `--wallets` and `--wallet-network`, of which the first is short for the second. */
export function addWalletOptions(command: Command): Command {
  return command
    .addOption(
      new Option("--wallets", "make it a network for Unicity's wallets, with a trust-base.json").implies({
        walletNetwork: 3,
      }),
    )
    .option(
      "--wallet-network <id>",
      "the same, with another network id than 3, the SDK's for a local one",
      integerArgument(1, 0xffff),
    );
}

export const FORCE_EPOCH = "on a wallet network, do it even if it strands every token";

const FOLDER = "the network's folder";
const AT_CORE = "ask this core for the certified roots, and not the folder's archive. Or the word committee";
const IN_DATABASE = "for a replica, the PostgreSQL that has its log";
const AT_URL = "ask the service that is running at this address";

export function registerNet(program: Command): void {
  const net = program
    .command("net")
    .description("run a network of shards under a core, in a folder")
    .addHelpText(
      "after",
      examples(
        "rsmt net init net --shards 4",
        "rsmt net round net batch.csv",
        "rsmt net certify net $KEY --out key.proof",
        "rsmt verify key.proof --genesis net/genesis.json",
      ),
    );
  const rounds = (): Promise<typeof import("./rounds.js")> => import("./rounds.js");
  const archive = (): Promise<typeof import("./archive.js")> => import("./archive.js");
  const setup = (): Promise<typeof import("./setup.js")> => import("./setup.js");
  const upkeep = (): Promise<typeof import("./upkeep.js")> => import("./upkeep.js");
  const keys = (): Promise<typeof import("./keys.js")> => import("./keys.js");

  addWalletOptions(net.command("init"))
    .description("make a local network: its keys, its archive and its genesis.json")
    .argument("<dir>", "a new or empty folder")
    .option("--shards <n>", "how many shards", integerArgument(1, 4096), 1)
    .option("--max-segments <n>", "the most segments in one update (default: 8)", integerArgument(1, 4096))
    .option("--validators <n>", "how many keys the embedded core signs with", integerArgument(1, 256), 4)
    .addOption(suiteOption())
    .addOption(profileOption().default(undefined, "default; only it and small can be folded"))
    .option("--alpha <n>", "the network's identifier (default: random)", integerArgument(0, 2 ** 30 - 1))
    .option("--max-prefix-bits <n>", "the longest prefix that splits may reach", integerArgument(0, 24), 12)
    .action(reporting(async (dir, options) => (await setup()).runNetInit(dir, options)));

  addBatchOptions(net.command("round"))
    .description("route a batch to its shards, prove it, and certify it as one round")
    .argument("<dir>", FOLDER)
    .argument("<batch>", "the batch file, or - for standard input")
    .addOption(threadsOption())
    .addOption(backendOption())
    .action(reporting(async (dir, batch, options) => (await rounds()).runRound(dir, batch, options)));

  addBatchOptions(net.command("submit"))
    .description("send a batch to the queues of a running network")
    .argument("<dir>", "a folder with the network's genesis.json")
    .argument("<batch>", "the batch file, or - for standard input")
    .requiredOption("--url <url>", "a service; repeat it if the shards run apart", listOf(String))
    .action(reporting(async (dir, batch, options) => (await rounds()).submit(dir, batch, options)));

  net
    .command("split")
    .description("split a shard in two, as a certified round")
    .argument("<dir>", FOLDER)
    .argument("<prefix>", "the shard, such as 01; all for a network's only shard", prefixArgument)
    .option("--url <url>", AT_URL)
    .action(reporting(async (dir, prefix, options) => (await rounds()).runSplit(dir, prefix, options)));

  net
    .command("epoch")
    .description("hand the embedded core over to fresh keys, as a certified round")
    .argument("<dir>", FOLDER)
    .option("--validators <n>", "how many (default: as now)", integerArgument(1, 256))
    .option("--force", FORCE_EPOCH)
    .option("--url <url>", AT_URL)
    .action(reporting(async (dir, options) => (await rounds()).runNetEpoch(dir, options)));

  net
    .command("certify")
    .description("write a key's full proof, up to the quorum's signatures")
    .argument("<dir>", FOLDER)
    .argument("<key>", "64 hex digits")
    .requiredOption("--out <file>", "where to write the proof")
    .option("--hash-keys", "the key is text: take its SHA-256")
    .option("--url <url>", `${AT_URL}; repeat it if the shards run apart`, listOf(String))
    .option("--wait <seconds>", "with --url, await an absent key for this long", integerArgument(0, 60))
    .addOption(minRoundOption())
    .option("--knowledge <file>", "hold the proof against what earlier runs learnt, and add to that")
    .action(
      reporting(async (dir, key, options) =>
        (await keys()).certifyInNetwork(dir, keyFromArgument(key, options), options),
      ),
    );

  net
    .command("evidence")
    .description("write the evidence that two conflicting key proofs give")
    .argument("<first>", "a key's full proof")
    .argument("<second>", "another")
    .requiredOption("--genesis <file>", "the network's genesis")
    .requiredOption("--out <file>", "where to write the evidence")
    .action(reporting(async (first, second, options) => (await keys()).runEvidence(first, second, options)));

  net
    .command("status")
    .description("show the latest round, the scheme and the archive")
    .argument("<dir>", `${FOLDER}, or an archive`)
    .action(reporting(async (dir) => (await archive()).archiveStatus(dir)));

  net
    .command("replay")
    .description("verify every round of the archive, and name the first that is false")
    .argument("<dir>", `${FOLDER}, or an archive`)
    .option("--genesis <file>", "the genesis that the archive must belong to")
    .action(reporting(async (dir, options) => (await archive()).runReplay(dir, options)));

  net
    .command("mirror")
    .description("begin or extend a copy of an archive, verifying each round")
    .argument("<source>", "a service's URL, a network's folder, or an archive")
    .argument("<dir>", "the folder of the copy")
    .option("--genesis <file>", "the genesis that the source must belong to")
    .option("--skip", "pass the source's pruned rounds on a quorum's seal, if no checkpoint proves them")
    .action(reporting(async (source, dir, options) => (await archive()).mirror(source, dir, options)));

  net
    .command("prune")
    .description("delete the proofs of rounds that the accepted checkpoint covers")
    .argument("<dir>", `${FOLDER}, or an archive`)
    .option("--keep <rounds>", "keep this many covered rounds, as a margin", integerArgument(0, 2 ** 30), 0)
    .action(reporting(async (dir, options) => (await archive()).prune(dir, options)));

  net
    .command("detach")
    .description("move a shard that a split made into a folder of its own, to run it apart")
    .argument("<dir>", FOLDER)
    .argument("<prefix>", "the shard", prefixArgument)
    .action(reporting(async (dir, prefix) => (await setup()).detach(dir, prefix)));

  net
    .command("check")
    .description("verify the stores, the logs and the archive against the certified roots")
    .argument("<dir>", FOLDER)
    .option("--core <url>", AT_CORE, listOf(String))
    .option("--database <url>", IN_DATABASE)
    .action(reporting(async (dir, options) => (await upkeep()).runCheck(dir, options)));

  net
    .command("rebuild")
    .description("make a shard's store anew from its log")
    .argument("<dir>", FOLDER)
    .argument("<prefix>", "the shard; all for a network's only shard", prefixArgument)
    .option("--core <url>", AT_CORE, listOf(String))
    .option("--database <url>", IN_DATABASE)
    .option("--log-dir <dir>", "where serve was told to keep the log, if the shard's link to it is lost")
    .action(reporting(async (dir, prefix, options) => (await upkeep()).runRebuild(dir, prefix, options)));

  net
    .command("backup")
    .description("copy a network's folder, with its secret keys, also while it is served")
    .argument("<dir>", FOLDER)
    .argument("<target>", "a new or empty folder")
    .action(reporting(async (dir, target) => (await upkeep()).runBackup(dir, target)));

  net
    .command("replicate")
    .description("move a stopped shard's log and queue into PostgreSQL, so that replicas can serve it")
    .argument("<dir>", FOLDER)
    .argument("[prefix]", "the shard (default: each in the folder)", prefixArgument)
    .requiredOption("--database <url>", "postgres://USER@HOST:PORT/NAME; the password may be in PGPASSWORD")
    .action(reporting(async (dir, prefix, options) => (await upkeep()).runReplicate(dir, prefix, options)));
}
