import { expect, test } from "vitest";
import { openNode } from "../../src/network/server/node.js";
import { BUDGET_BYTES, TranscriptBudget } from "../../src/network/server/shard/transcript-budget.js";
import { closing, keysIn, newNetwork } from "./fixtures.js";

test("strangers' large values make no large request, and all are recorded", async () => {
  const { folder } = newNetwork();
  const lines = [];
  const options = { isSingleThreaded: true, log: (line) => lines.push(line) };
  const node = closing(await openNode(folder, options));
  const batch = keysIn("", 4200).map(({ key }) => ({ key, value: new Uint8Array(1024) }));
  await Promise.all(batch.map((binding) => node.submit(binding)));
  node.start();
  await Promise.all(batch.map(({ key }) => node.recorded(key)));

  const { archive } = node.core;
  expect(archive.rounds).toBe(2);
  for (const round of [1, 2]) expect(archive.round(round).transactions[0].length).toBeLessThan(BUDGET_BYTES);
  expect(lines).toEqual([]);
});

test("the budget follows the last merge, always takes a key, and cuts no STARK's batch", () => {
  const budget = new TranscriptBudget({ suiteName: "sha256" });
  expect([budget.keep(1, 2 * BUDGET_BYTES), budget.keys]).toEqual([1, 1]);
  expect(budget.keep(1, 800)).toBe(1);
  expect(budget.keys).toBeGreaterThan(4000);
  expect(new TranscriptBudget({ suiteName: "poseidon2" }).keep(9, 2 * BUDGET_BYTES)).toBe(9);
});
