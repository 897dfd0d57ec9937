/** Folding on from a released network, after a kill within a round, and at a cadence from a service. */
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { decodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { foldArchive, NetworkClient, openArchive, openNode } from "../../src/entry/network.js";
import { audit, verifyCheckpoint } from "../../src/entry/verify.js";
import { keysIn, newNetwork, serve } from "../network/fixtures.js";
import { rsmt, scratch, started } from "../rsmt.js";

const PATIENT = { timeout: 500_000, interval: 100 };

async function record(folder, ...batches) {
  const node = await openNode(folder);
  for (const batch of batches) await node.record(batch);
  await node.close();
}

test("a released network that is pruned folds on into a checkpoint of version 2, which places the released one", async () => {
  const cwd = scratch();
  cpSync(new URL("../released/0.1", import.meta.url), cwd, { recursive: true });
  const run = (line) => rsmt([...line.split(" "), "--json"], { cwd }).json;
  expect(run("net prune net")).toMatchObject({ pruned: 1 });
  await record(join(cwd, "net"), keysIn("", 3));
  expect(run("fold net --out new.checkpoint --prune")).toMatchObject({ rounds: 2, folded: 1, pruned: 2 });
  expect(decodeCheckpoint(readFileSync(join(cwd, "new.checkpoint"))).origin.profileId).toBe(2);
  expect(
    run("audit new.checkpoint --genesis net/genesis.json --archive net history.checkpoint key.proof"),
  ).toMatchObject({
    valid: true,
    sealedRounds: 2,
    proofs: [{ standing: "proven" }, { standing: "proven" }],
  });
});

test("a kill within a round loses only the job in hand, and a damaged span is dropped", async () => {
  const { folder, genesis } = newNetwork({ suite: "poseidon2", profile: "small", shards: 2 });
  await record(folder, [...keysIn("0"), ...keysIn("1")]);
  const spans = join(folder, "archive", "spans");
  const stored = () => (existsSync(spans) ? readdirSync(spans).filter((name) => !name.endsWith(".tmp")) : []);
  const fold = started(["fold", folder, "--out", join(folder, "x")]);
  await vi.waitUntil(() => stored().length > 0, PATIENT);
  await fold.stop("SIGKILL");
  writeFileSync(join(spans, "damaged"), readFileSync(join(spans, stored()[0])).subarray(1));

  const reports = [];
  const { checkpoint } = await foldArchive(openArchive(folder), {
    onProgress: (report) => reports.push(report),
  });
  expect(reports[0]).toMatchObject({ round: 1, steps: 2, proved: 1, fraction: 0.5 });
  expect(verifyCheckpoint(checkpoint, genesis).rounds).toBe(1);
  expect(readdirSync(spans)).toEqual([]);
});

test("a fold follows a service by its URL and hands it each checkpoint, behind which it prunes", async () => {
  const { folder, genesis } = newNetwork({ suite: "poseidon2" });
  const url = await serve(folder, ["--prune"]).url;
  const [client, archive, out] = [
    new NetworkClient(genesis, url),
    openArchive(folder),
    join(scratch(), "out"),
  ];
  const flags = [
    "--follow",
    "--submit",
    url,
    "--out",
    out,
    "--genesis",
    join(folder, "genesis.json"),
    "--prune",
  ];
  await client.submit(keysIn("")[0]);
  const fold = started(["fold", url, ...flags, "--json"]);
  await fold.says("kept the checkpoint of round 1");
  expect(archive.summary()).toMatchObject({ pruned: 1, checkpoint: { round: 1 } });
  await client.submit(keysIn("")[0]);
  await fold.says("kept the checkpoint of round 2");

  const { status, stdout } = await fold.stop();
  expect({ status, ...JSON.parse(stdout) }).toMatchObject({ status: 0, rounds: 2, folded: 2, pruned: 2 });
  expect(audit(readFileSync(out), genesis, { archive })).toMatchObject({ valid: true, sealedRounds: 2 });
  expect(await (await fetch(`${url}/metrics`)).text()).toContain("\nrsmt_fold_lag_rounds 0\n");

  // A newcomer's mirror of the pruned service starts from the service's checkpoint, and has nothing to prove.
  const newcomer = await started(["fold", url, "--out", `${out}-2`, "--follow", "--to", "2", "--json"]).ended;
  expect(JSON.parse(newcomer.stdout)).toMatchObject({ rounds: 2, folded: 0 });
});
