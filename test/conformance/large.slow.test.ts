/** The cases that `vectors generate --large` adds. Generation itself checks that each invalid one is rejected. */
import { expect, test } from "vitest";
import { generateFile } from "../../src/conformance/generate.js";
import { blockUnderPoseidon2, segmentChain } from "../../src/conformance/groups/chains.js";
import { forkEvidence } from "../../src/conformance/groups/evidence.js";

async function idsOf(group, isChosen) {
  const { file } = await generateFile(group, undefined, 1, true);
  return file.cases.filter(isChosen).map(({ id }) => id);
}

test("of the blocks under poseidon2, the core takes only the sound ones", async () => {
  const taken = await idsOf(blockUnderPoseidon2, ({ output }) => output.accepted[0]);
  expect(taken).toEqual(["split", "epoch", "update", "two-segments"]);
});

test("of the chains, only the whole one verifies", async () => {
  expect(await idsOf(segmentChain, ({ result }) => result === "valid")).toEqual(["chain"]);
});

test("a checkpoint can be one side of a fork", async () => {
  expect(await idsOf(forkEvidence, ({ result }) => result === "valid")).toContain("checkpoint");
});
