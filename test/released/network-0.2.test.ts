/** A network's folder as release 0.2 left it must open whole. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { verifyKeyProof } from "../../src/entry/index.js";
import { openNode } from "../../src/entry/network.js";
import { closing } from "../network/fixtures.js";
import { rsmt } from "../rsmt.js";
import { binding, copyOf } from "./samples.js";

const RECORDED = [binding(0x11, 0xaa), binding(0x99, 0xbb), binding(0x55, 0xcc), binding(0xdd, 0xee)];

test.each(["store", "log"])(
  "the network has its keys from its %s, keeps its queue, and splits",
  async (source) => {
    const net = copyOf("0.2/net");
    if (source === "log") rmSync(join(net, "shards/all/data.mdb"));
    const node = closing(await openNode(net, { threads: 1 }));
    await expect(node.submit(binding(0x77, 0x00))).rejects.toMatchObject({ rule: "conflict" });
    // A split needs the secret keys of both the shard and the core.
    await node.split("1");
    for (const { key, value } of RECORDED) {
      expect(verifyKeyProof(node.certify(key), node.genesis, key)).toMatchObject({ value, round: 5 });
    }
  },
);

test("the mirror fills its gap from the network's archive, whose every round it replays", () => {
  const mirror = copyOf("0.2/mirror");
  expect(rsmt(["net", "status", mirror, "--json"]).json).toMatchObject({ round: 3, pruned: 3 });
  const filling = rsmt(["net", "mirror", copyOf("0.2/net"), mirror]);
  expect(filling.status, filling.stderr).toBe(0);
  expect(rsmt(["net", "status", mirror, "--json"]).json).toMatchObject({
    round: 4,
    epoch: 1,
    scheme: ["0", "1"],
    pruned: 0,
    checkpoint: { round: 3 },
  });
});
