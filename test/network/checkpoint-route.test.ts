/** Handing a checkpoint to a service. The network and its checkpoint are the released samples, so nothing is proved. */
import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { listen, openArchive, openNode, submitCheckpoint } from "../../src/entry/network.js";
import { VECTORS } from "../conformance/bundled.js";
import { releasedFile } from "../recursion/released.js";
import { scratch } from "../rsmt.js";
import { closing } from "./fixtures.js";

/** A service of the released network's first round, or of another first round, with no checkpoint yet. */
async function service(options, { isForked = false } = {}) {
  const folder = scratch();
  cpSync(new URL("../released/0.1/net", import.meta.url), folder, { recursive: true });
  const lost = isForked ? ["archive/index", "core/decision", "shards/all/data.mdb"] : [];
  for (const path of ["archive/checkpoint.json", ...lost]) rmSync(join(folder, path), { recursive: true });
  const node = closing(await openNode(folder, { threads: 1 }));
  await node.split("");
  const { url } = closing(await listen(node, { port: 0, ...options }));
  const gauges = async () => {
    const text = await (await fetch(`${url}/metrics`)).text();
    return Object.fromEntries(
      [...text.matchAll(/^rsmt_(\w+) (\S+)$/gm)].map(([, name, n]) => [name, Number(n)]),
    );
  };
  return { url, gauges, archive: openArchive(folder) };
}

test("a true checkpoint is kept once, nothing is pruned unasked, and the metrics show the lag", async () => {
  const { url, gauges, archive } = await service({});
  expect(await gauges()).toMatchObject({ checkpoint_round: 0, fold_lag_rounds: 2 });
  expect(await submitCheckpoint(url, releasedFile)).toBe(true);
  expect(await submitCheckpoint(url, releasedFile)).toBe(false);
  expect(archive.checkpoint()).toEqual({ round: 1, bytes: releasedFile });
  const after = await gauges();
  expect(after).toMatchObject({ checkpoint_round: 1, fold_lag_rounds: 1, pruned_round: 0 });
  expect(after.fold_lag_seconds).toBeGreaterThan(0);
});

test.each([
  [0, 1],
  [1, 0],
])("a service that is told to prune and keep %i prunes up to round %i", async (keep, pruned) => {
  const { url, archive } = await service({ prune: { keep } });
  await submitCheckpoint(url, releasedFile);
  expect(archive.summary()).toMatchObject({ pruned, checkpoint: { round: 1 } });
});

test("a checkpoint that is false, or of another network or history, is neither kept nor pruned behind", async () => {
  const { url, archive } = await service({ prune: {} }, { isForked: true });
  for (const [file, rule] of [
    [releasedFile, "other-history"],
    [releasedFile.with(-4, releasedFile.at(-4) ^ 1), "merkle-path"],
    [readFileSync(join(VECTORS, "checkpoint.bin")), "other-genesis"],
    [releasedFile.subarray(0, 100), "truncated"],
  ]) {
    await expect(submitCheckpoint(url, file)).rejects.toMatchObject({ rule });
  }
  expect(archive.summary()).toMatchObject({ pruned: 0, checkpoint: null });
});
