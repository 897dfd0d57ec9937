import { expect, test } from "vitest";
import { binding, committeeFolder, openApplication, request } from "./fixtures.js";

test("a validator takes no snapshot that rewrites a round which it has signed", async () => {
  const { folder } = committeeFolder();
  const update = async (prefix) => (await request(folder, prefix, [], [binding(prefix)])).bytes;
  const [honest, forked] = ["v0", "v1"].map((name) => openApplication(folder, name));
  const { replica } = honest;
  honest.decide(await update("0"));
  forked.decide(await update("0"));
  const [first, rival] = [replica.state, forked.replica.state];

  expect(() => replica.restore(9, rival)).toThrow("another round 1");
  honest.decide(await update("1"));
  expect(() => replica.restore(9, rival)).toThrow("another round 1");
  expect(replica).toMatchObject({ height: 2, state: { round: 2 } });

  // A true snapshot may well be older than the validator's own state.
  replica.restore(1, first);
  expect(replica).toMatchObject({ height: 1, state: first });
});
