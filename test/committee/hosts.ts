/**
 * Hosts in network namespaces of their own, on one bridge. The bridge is in a further namespace, the hub, so nothing
 * here has a link to the machine's network. A namespace has no name, and ends with the process that holds it.
 */
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";

/** Why hosts cannot be made here, if they cannot. */
export function obstacleToHosts() {
  if (spawnSync("unshare", ["--net", "true"]).status !== 0) return "it needs Linux, and root";
  if (spawnSync("ip", ["-V"]).error || spawnSync("nft", ["-v"]).error)
    return "it needs iproute2 and nftables";
  return undefined;
}

/** Reserved for documentation by RFC 5737. */
const SUBNET = "198.51.100";

/** Holds a namespace, and fetches from inside it. */
const AGENT = `
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ id, url, init }) => {
    try {
      const response = await fetch(url, { ...init, signal: AbortSignal.timeout(30_000) });
      process.send({ id, status: response.status, body: await response.arrayBuffer() });
    } catch (error) {
      process.send({ id, error: error.message });
    }
  });
  console.log();`;

class Host {
  readonly address: string;
  readonly holder;
  /** The start of a command that is to run on this host. */
  readonly launcher: string[];

  constructor(address: string, holder) {
    this.address = address;
    this.holder = holder;
    this.launcher = ["nsenter", `--net=/proc/${holder.pid}/ns/net`];
  }

  run(command: string[], input?: string) {
    return execFileSync(this.launcher[0], [...this.launcher.slice(1), ...command], {
      input,
      encoding: "utf8",
    });
  }

  ip(...lines: string[]) {
    this.run(["ip", "-batch", "-"], `${lines.join("\n")}\n`);
  }

  /** From now on drops the incoming packets that match this rule of nftables; without one, none. */
  drop(match?: string) {
    const rule = match === undefined ? "" : `iif eth0 ${match} counter drop;`;
    const chain = `chain faults { type filter hook input priority 0; ${rule} }`;
    this.run(["nft", "-f", "-"], `flush ruleset\ntable ip test {\n${chain}\n}\n`);
  }

  dropped() {
    return Number(/packets (\d+)/.exec(this.run(["nft", "list", "ruleset"]))[1]);
  }
}

async function newHost(number: number, command: string[]) {
  const stdio = ["pipe", "pipe", "inherit", "ipc"];
  const holder = spawn("unshare", ["--net", ...command], { stdio, serialization: "advanced" });
  // Until it speaks it may still be in the machine's namespace, which must never be configured.
  await once(holder.stdout, "data", { signal: AbortSignal.timeout(60_000) });
  return new Host(`${SUBNET}.${number}`, holder);
}

/** A `fetch` whose packets start in the hub. */
function fetchFrom({ holder }: Host) {
  const pending = new Map();
  let calls = 0;
  holder.on("message", (answer) => pending.get(answer.id)(answer));
  return (url, { signal, ...init } = {}) =>
    new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason));
      pending.set(++calls, ({ error, status, body }) =>
        error === undefined ? resolve(new Response(body, { status })) : reject(new Error(error)),
      );
      holder.send({ id: calls, url: String(url), init }, (error) => error && reject(error));
    });
}

export async function makeHosts(count: number) {
  const hub = await newHost(1, [process.execPath, "-e", AGENT]);
  hub.ip(
    "link set lo up",
    "link add hub type bridge",
    `addr add ${hub.address}/24 dev hub`,
    "link set hub up",
  );
  const hosts = [];
  for (let i = 0; i < count; i++) {
    const host = await newHost(10 + i, ["sh", "-c", "echo; exec cat"]);
    hub.ip(
      `link add port${i} type veth peer name eth0 netns ${host.holder.pid}`,
      `link set port${i} master hub up`,
    );
    host.ip("link set lo up", `addr add ${host.address}/24 dev eth0`, "link set eth0 up");
    hosts.push(host);
  }
  const close = () => {
    for (const { holder } of [hub, ...hosts]) holder.kill();
  };
  return { hub, hosts, fetch: fetchFrom(hub), close };
}
