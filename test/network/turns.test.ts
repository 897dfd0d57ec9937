import { expect, test } from "vitest";
import { inTurn } from "../../src/network/server/turns.js";

test("a crowd of tasks runs in order, and the event loop turns many times meanwhile", async () => {
  const [order, turns] = [[], new Set()];
  let turn = 0;
  const count = () => {
    turn++;
    if (order.length < 101) setImmediate(count);
  };
  count();
  await new Promise((resolve) => {
    for (let i = 0; i < 100; i++) {
      inTurn(() => {
        order.push(i);
        turns.add(turn);
        if (i === 99) inTurn(() => resolve(order.push(100)));
      });
    }
  });
  expect(order).toEqual([...Array(101).keys()]);
  expect(turns.size).toBeGreaterThanOrEqual(10);
});
