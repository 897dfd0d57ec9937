import { expect, onTestFinished, test, vi } from "vitest";
import { Archivist } from "../../src/committee/archivist.js";
import { validatorService } from "../../src/committee/service.js";
import { binding, committeeFolder, openApplication, request } from "./fixtures.js";

test("a waiting transaction is handed over once, and judged once for each round", async () => {
  const { folder } = committeeFolder();
  const { replica, decide } = openApplication(folder, "v0");
  const [waiting, other] = await Promise.all(
    ["0", "1"].map((prefix) => request(folder, prefix, [], [binding(prefix)])),
  );
  const broadcast = vi.fn(async () => {});
  const { ballots } = validatorService(replica, new Archivist(replica, () => []), broadcast);
  const execute = vi.spyOn(replica, "execute");
  const judgements = () => execute.mock.calls.filter(([[bytes]]) => bytes === waiting.bytes).length;
  const settle = () => new Promise(setImmediate);
  const leaving = new AbortController();
  onTestFinished(() => leaving.abort());

  const ballot = ballots.propose(waiting.bytes, leaving.signal);
  const again = ballots.propose(waiting.bytes.slice(), leaving.signal);
  await settle();
  expect([broadcast.mock.calls.length, judgements()]).toEqual([1, 1]);
  decide(other.bytes);
  await settle();
  expect(judgements()).toBe(2);
  decide(waiting.bytes);
  expect([(await ballot).state.round, (await again).state.round]).toEqual([2, 2]);
});
