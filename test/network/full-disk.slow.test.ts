/** A real disk that is full: a small tmpfs, in a mount namespace of the service's own. */
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { NetworkClient } from "../../src/network/client/client.js";
import { scratch } from "../rsmt.js";
import { keysIn, newNetwork, serve } from "./fixtures.js";

const PRIVATELY = ["unshare", "--map-root-user", "--mount", "sh", "-c"];
const canMount =
  spawnSync(PRIVATELY[0], [...PRIVATELY.slice(1), 'mount -t tmpfs none "$0"', scratch()]).status === 0;

/** Serves a copy of a new network from a disk with so many KiB free. */
function serveWithRoom(kib: number) {
  const { folder, genesis } = newNetwork({ validators: 1 });
  const disk = scratch();
  const steps = [
    `mount -t tmpfs -o size=2m none '${disk}' && cp -a '${folder}' '${disk}/net'`,
    `head -c ${kib}K /dev/zero > '${disk}/room' && { cat /dev/zero > '${disk}/filler' 2>/dev/null; rm '${disk}/room'; }`,
    'exec "$@"',
  ];
  return { genesis, ...serve(join(disk, "net"), [], [...PRIVATELY, steps.join(" && "), "sh"]) };
}

test.skipIf(!canMount).each([0, 16, 20])(
  "a first start with %i KiB free ends with the cause",
  async (kib) => {
    const { status, stderr } = await serveWithRoom(kib).ended;
    expect([status, stderr]).toEqual([2, expect.stringMatching(/no space left/i)]);
  },
);

test.skipIf(!canMount)(
  "a shard whose disk fills refuses requests, is unhealthy, and still serves proofs",
  async () => {
    const service = serveWithRoom(96);
    const url = await service.url;
    const client = new NetworkClient(service.genesis, url);
    const [first] = keysIn("");
    await client.submit(first);
    await client.prove(first.key, { waitMs: 120_000 });
    const large = () => keysIn("", 20).map(({ key }) => ({ key, value: new Uint8Array(1000) }));
    await vi.waitFor(async () => expect((await client.submitAll(large()))[0].status).toBe(503), 120_000);
    const health = await fetch(`${url}/health`);
    expect([health.status, await health.text()]).toEqual([
      503,
      expect.stringMatching(/no space left|is full/i),
    ]);
    expect((await client.prove(first.key)).value).toEqual(first.value);
    expect((await service.stop()).status).toBe(0);
  },
);
