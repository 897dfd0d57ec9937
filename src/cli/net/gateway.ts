/**
 * `rsmt serve --role gateway`.
 *
 * @module
 */
import { once } from "node:events";
import { existsSync } from "node:fs";
import { InputError } from "../../base/input-error.js";
import { readRoster, rosterPath } from "../../committee/roster.js";
import { readGenesis } from "../../network/server/folder.js";
import { listenAsGateway } from "../../network/server/wallets/gateway.js";
import { interruption } from "../progress.js";
import { print, warn } from "../terminal.js";
import { count } from "../text.js";

/** `given` names the options on the command line. One that is ignored, such as a hook, would mislead. */
export async function runGateway(
  folder: string,
  { host, port, upstream }: { host: string; port: number; upstream?: string[] },
  given: readonly string[],
  json: boolean,
): Promise<void> {
  if (given.some((name) => !["role", "host", "port", "upstream"].includes(name))) {
    throw new InputError(
      "--role gateway takes only --host, --port and --upstream; the other options are the shards'",
    );
  }
  const genesis = readGenesis(folder);
  if (upstream === undefined && !existsSync(rosterPath(folder))) {
    throw new InputError("--role gateway needs an --upstream for each process that serves shards");
  }
  const urls = upstream ?? readRoster(folder).shards.map(({ http }) => `http://${http}`);
  const stop = interruption();
  const listener = await listenAsGateway(genesis, urls, { host, port, log: (line) => warn(`rsmt: ${line}`) });
  if (json) print([JSON.stringify({ url: listener.url, role: "gateway", shards: [] })]);
  else print([`Serving a gateway to ${count(urls.length, "process", "processes")} at ${listener.url}`]);
  if (!stop.aborted) await once(stop, "abort");
  await listener.close();
}
