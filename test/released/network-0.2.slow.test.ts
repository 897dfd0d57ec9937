/** A network of release 0.2 must certify the request that it acknowledged, and its folds must go on. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { audit, verifyCheckpoint } from "../../src/entry/index.js";
import { foldArchive, listen, NetworkClient, openArchive, openNode } from "../../src/entry/network.js";
import { closing } from "../network/fixtures.js";
import { rsmt } from "../rsmt.js";
import { binding, copyOf, sample } from "./samples.js";

test("the queued request is certified for the saved client, and the fold resumes from its span", async () => {
  const net = copyOf("0.2/net");
  const check = rsmt(["net", "check", net]);
  expect(check.status, check.stdout + check.stderr).toBe(0);

  const node = closing(await openNode(net));
  const { url } = closing(await listen(node, { port: 0 }));
  node.start();
  const { key, value } = binding(0x77, 0xdd);
  await node.recorded(key);
  const client = NetworkClient.restore(sample("0.2/client.knowledge"), node.genesis, url);
  const proved = await client.prove(key);
  expect(proved).toMatchObject({ value, round: 5 });

  // A fold deletes a span that it cannot read, and proves it again. Only its progress tells the difference.
  const archive = openArchive(net);
  const reports = [];
  const { checkpoint, folded } = await foldArchive(archive, { onProgress: (report) => reports.push(report) });
  expect(reports[0]).toMatchObject({ steps: 3, proved: 1 });
  expect(folded).toBe(2);
  expect(readdirSync(join(net, "archive/spans"))).toEqual([]);
  const proofs = [proved.proof, sample("0.2/history.checkpoint")];
  expect(audit(checkpoint, node.genesis, { archive, proofs })).toMatchObject({
    valid: true,
    rounds: 5,
    findings: [{ standing: "proven" }, { standing: "proven" }],
  });
});

test("a network of release 0.1 folds on from the checkpoint that release 0.2 made of its own", async () => {
  const net = copyOf("0.1/net");
  expect(rsmt(["net", "epoch", net, "--json"]).json.round).toBe(2);
  // A restart sets the archive's own checkpoint aside.
  const archive = openArchive(net);
  const { checkpoint, folded } = await foldArchive(archive, {
    from: sample("0.2/adopted.checkpoint"),
    restart: true,
  });
  expect([folded, verifyCheckpoint(checkpoint, archive.genesis).rounds]).toEqual([1, 2]);
});
