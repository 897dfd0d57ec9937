/** Replicas of a network's only shard, as processes or in this one, under a core in this one. */
import { once } from "node:events";
import { cpSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { listen } from "../../src/network/server/http/server.js";
import { openNode } from "../../src/network/server/node.js";
import { closing, serve } from "../network/fixtures.js";
import { scratch } from "../rsmt.js";

export const eventually = (check) => vi.waitFor(check, { timeout: 120_000, interval: 25 });

/** A folder with nothing but the genesis and the shard's key. */
export function emptyReplica(network: string): string {
  const folder = scratch();
  for (const name of ["genesis.json", "shards/all/secrets.json"])
    cpSync(join(network, name), join(folder, name));
  return folder;
}

export async function replicas(network: string, database: string) {
  const node = closing(await openNode(network, { role: "core" }));
  const { url: coreUrl } = closing(await listen(node));
  return {
    core: node.core,
    coreUrl,

    async process(flags: string[] = [], { folder = emptyReplica(network), through = database } = {}) {
      const service = serve(folder, ["--role", "shard", "--core", coreUrl, "--database", through, ...flags]);
      const url =
        (await service.url) ?? (await service.ended.then(({ stderr }) => Promise.reject(new Error(stderr))));
      const status = async () => (await (await fetch(`${url}/v1/status`)).json()).serving[0];
      return { ...service, url, folder, status };
    },

    async node({ folder = emptyReplica(network), isStarted = true, ...options } = {}) {
      const shared = { role: "shard", core: node.core, database, followMs: 50, isSingleThreaded: true };
      const replica = closing(await openNode(folder, { ...shared, ...options }));
      if (isStarted) replica.start();
      return replica;
    },
  };
}

/** A way to a port on this machine. Once it is cut, bytes vanish and no connection is seen to end, as on a real link. */
export async function cable(port: number) {
  let isCut = false;
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on("data", (chunk) => isCut || to.write(chunk));
      from.on("close", () => isCut || to.destroy());
      from.on("error", () => {});
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const hangUp = (): void => {
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    server.close();
    hangUp();
  });
  return {
    port: (server.address() as AddressInfo).port,
    cut(): void {
      isCut = true;
    },
    /** The old connections have lost bytes, so they end. */
    mend(): void {
      isCut = false;
      hangUp();
    },
  };
}
