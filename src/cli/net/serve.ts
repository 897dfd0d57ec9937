/**
 * `rsmt serve`: opens the folder, listens, says where, and runs until it is told to stop.
 *
 * @module
 */
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { InputError } from "../../base/input-error.js";
import { messageOf } from "../../network/protocol/errors.js";
import { adminToken } from "../../network/server/folder.js";
import { listen } from "../../network/server/http/server.js";
import type { NodeOptions } from "../../network/server/options.js";
import { interruption } from "../progress.js";
import { print, warn } from "../terminal.js";
import { coreAt } from "./core-link.js";
import { withNode } from "./rounds.js";
import { EMBEDDED_NOTE } from "./setup.js";

interface Flags extends Omit<NodeOptions, "core" | "authenticate"> {
  host: string;
  port: number;
  shard?: Prefix[];
  core?: string[];
  authenticate?: string;
  allowOrigin?: string[];
  prune?: boolean;
  keep?: number;
  upstream?: string[];
}

async function loadHook(path: string): Promise<NodeOptions["authenticate"]> {
  const { default: hook } = await import(pathToFileURL(path).href).catch((error) => {
    throw new InputError(`cannot load ${path}: ${messageOf(error)}`);
  });
  if (typeof hook !== "function") throw new InputError(`the default export of ${path} is not a function`);
  return hook;
}

export async function runService(folder: string, flags: Flags, json: boolean): Promise<void> {
  const { host, port, shard, core, authenticate, allowOrigin, prune, keep, ...rest } = flags;
  if ((flags.role === "shard") !== (core !== undefined))
    throw new InputError("--role shard and --core go together");
  if (flags.role === "core" && shard !== undefined) throw new InputError("--role core serves no --shard");
  if (flags.upstream !== undefined) throw new InputError("--upstream is for --role gateway");
  if (keep !== undefined && !prune)
    throw new InputError("--keep is the margin of --prune, which was not given");
  if (prune && flags.role === "shard") throw new InputError("--role shard has no archive to --prune");
  const stop = interruption();
  const options: NodeOptions = {
    ...rest,
    shards: shard,
    core: core && coreAt(folder, core),
    authenticate: authenticate === undefined ? undefined : await loadHook(authenticate),
  };

  await withNode(folder, options, async (node) => {
    const log = (line: string): void => warn(`rsmt: ${line}`);
    const listener = await listen(node, {
      host,
      port,
      allowOrigins: allowOrigin,
      prune: prune ? { keep } : undefined,
      adminToken: adminToken(folder, { create: true }),
      log,
    });
    node.start();
    node.warmUp();
    const shards = node.shardStatus().map(({ prefix }) => prefix);
    const parts = [
      ...(node.core === undefined ? [] : ["the core"]),
      ...shards.map((prefix) => `shard ${nameOf(prefix)}`),
    ];
    // One line, so that a parent process knows when it has all of it.
    if (json) print([JSON.stringify({ url: listener.url, role: flags.role, shards })]);
    else print([`Serving ${parts.join(", ")} at ${listener.url}`]);
    if (node.core !== undefined) warn(EMBEDDED_NOTE);
    if (!/^http:\/\/(127\.|\[::1\])/.test(listener.url)) {
      log(
        `this address is open to other hosts, without TLS${authenticate === undefined ? ", and any request is admitted" : ""}`,
      );
    }
    if (!stop.aborted) await once(stop, "abort");
    await listener.close();
  });
}
