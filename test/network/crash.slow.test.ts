import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { verifyFullProof } from "../../spec/9-network/key-proof.js";
import { Random } from "../../src/conformance/random.js";
import { NetworkClient } from "../../src/network/client/client.js";
import { Endpoint } from "../../src/network/client/endpoint.js";
import { Unavailable } from "../../src/network/protocol/errors.js";
import { KEY_PROOF } from "../../src/network/protocol/proofs.js";
import { replay } from "../../src/network/server/archive/replay.js";
import { adminToken, openArchive } from "../../src/network/server/folder.js";
import { openNode } from "../../src/network/server/node.js";
import { checkNetwork } from "../../src/network/server/upkeep/check.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { closing, newNetwork, sealsIn, serve } from "./fixtures.js";

const random = new Random(`crashes ${process.env.SEED ?? 1}`);

// Many small rounds, so that a kill often falls between two writes of one.
const BRISK = ["--batch-ms", "0", "--batch-size", "8", "--queue-limit", "40"];

/** A user who submits and fetches proofs, and remembers what the service promised. */
function user(genesis) {
  const acknowledged = [];
  const seals = [];
  /** Goes on until the service is gone, or has not acknowledged anything for so many tries. */
  async function work(url, patience = 2000) {
    const client = new NetworkClient(genesis, url);
    try {
      for (let tries = 0, failures = 0; tries < 2000 && failures < patience; tries++) {
        const batch = random.bindings(6);
        const outcomes = await client.submitAll(batch);
        const taken = batch.filter((_, i) => outcomes[i].result === "queued");
        acknowledged.push(...taken);
        failures = taken.length === 0 ? failures + 1 : 0;
        const { seal } = KEY_PROOF.decode((await client.prove(batch[0].key)).proof).certificate;
        if (seal !== null) seals.push(seal);
        if (taken.length === 0) await sleep(50);
      }
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
    }
  }
  return { acknowledged, seals, work };
}

async function expectWhole({ folder, genesis }, { acknowledged, seals }) {
  const node = closing(await openNode(folder, { batchMs: 0 }));
  node.start();
  await vi.waitFor(() => expect(node.shardStatus().filter(({ queued }) => queued > 0)).toEqual([]), 120_000);
  await node.close();
  expect((await checkNetwork(folder)).filter(({ valid }) => !valid)).toEqual([]);
  const reopened = closing(await openNode(folder));
  expect(acknowledged.filter((binding) => !isRecorded(reopened.proof(binding.key), binding))).toEqual([]);
  for (const { key, value } of acknowledged.slice(-10)) {
    expect(verifyFullProof(genesis, reopened.proof(key))).toMatchObject({ relation: "inclusion", value });
  }

  // The replay shows one chain of roots. No seal on the disk, or in a user's hands, may be off it.
  const archive = openArchive(folder);
  const { state } = await replay(archive, proofVerifier(genesis));
  for (const seal of [...seals, ...sealsIn(folder)]) expect(seal).toEqual(archive.certified(seal.round).seal);
  return state;
}

function isRecorded({ path }, { key, value }) {
  return (
    path !== null &&
    Buffer.compare(path.terminal.key, key) === 0 &&
    Buffer.compare(path.terminal.value, value) === 0
  );
}

test.each([
  ["sha256", 50],
  ["poseidon2", 20],
])(
  "under %s, SIGKILL at %i random moments loses no acknowledged request, and forks no root",
  async (suite, moments) => {
    const network = newNetwork({ shards: 2, validators: 1, suite });
    const { folder, genesis } = network;
    const witness = user(genesis);

    /** A split or an epoch change, which the kill may cut short. */
    async function reconfigure(shardUrl, coreUrl) {
      const token = adminToken(folder);
      const { scheme } = await new Endpoint(coreUrl).json("/v1/status");
      const prefix = scheme[random.below(scheme.length)];
      if (random.below(2) === 0)
        await new Endpoint(shardUrl).json("/v1/admin/split", { body: { prefix }, token });
      else await new Endpoint(coreUrl).json("/v1/admin/epoch", { body: {}, token });
    }

    for (let kills = 0; kills < moments; ) {
      // The first half strike a process with every role; the rest strike the core and the shards in either order.
      const isWhole = kills < moments / 2;
      const first = serve(folder, isWhole ? BRISK : ["--role", "core"]);
      const coreUrl = await first.url;
      const processes = [first];
      if (!isWhole) processes.push(serve(folder, [...BRISK, "--role", "shard", "--core", coreUrl]));
      const url = await processes.at(-1).url;
      expect(url).toBeDefined();

      const promised = witness.acknowledged.length + random.below(suite === "sha256" ? 40 : 8);
      const roundNow = async () => (await new Endpoint(coreUrl).json("/v1/status")).round;
      // Most lives see a round through, or the kills would all fall on threads that are starting.
      const awaited = (await roundNow()) + Number(random.below(4) > 0);
      const working = witness.work(url);
      // Counted in requests as well as in time, so that a slow machine also gets well into its work.
      await vi.waitFor(() => expect(witness.acknowledged.length).toBeGreaterThan(promised), 120_000);
      await vi.waitFor(async () => expect(await roundNow()).toBeGreaterThanOrEqual(awaited), 120_000);
      if (random.below(2) === 0) processes.reverse();
      await sleep(random.below(300));
      const change = kills % 4 === 0 ? reconfigure(url, coreUrl).catch(() => {}) : undefined;
      for (const victim of processes) {
        await sleep(random.below(200));
        expect((await victim.stop("SIGKILL")).status).toBeNull();
        kills++;
      }
      await Promise.all([working, change]);
    }

    const { round } = await expectWhole(network, witness);
    console.log(`${witness.acknowledged.length} acknowledged requests, over ${round} rounds`);
    expect(round).toBeGreaterThan(0);
  },
);

test.skipIf(process.platform === "win32")(
  "a disk that takes no more loses no acknowledged request",
  async () => {
    const network = newNetwork({ validators: 1 });
    const witness = user(network.genesis);
    // The system refuses to let any file of the process grow beyond this many blocks.
    const limited = serve(network.folder, BRISK, ["sh", "-c", 'ulimit -f 400 && exec "$@"', "sh"]);
    const url = await limited.url;
    // A full queue turns requests away too, so go on until the shard says that it is in trouble.
    await vi.waitFor(async () => {
      await witness.work(url, 10);
      expect((await fetch(`${url}/health`)).status).toBe(503);
    }, 300_000);
    expect((await limited.stop()).stderr).toMatch(/too large|disk may be full/i);
    expect(witness.acknowledged.length).toBeGreaterThan(0);
    await expectWhole(network, witness);
  },
);
