/**
 * Keeps the turns of the event loop short. Node accepts one connection a turn, and a write to the disk takes several
 * turns. So if one turn answered a thousand callers, newcomers would wait for many seconds behind those who are in.
 *
 * @module
 */
import { setImmediate as nextTurn } from "node:timers/promises";
import { Mutex } from "../../../fri/support/mutex.js";

/** Each takes some tenths of a millisecond. */
const TASKS_A_TURN = 6;

let waiting: (() => void)[] = [];
let next = 0;

function takeTurn(): void {
  const tasks = waiting.slice(next, next + TASKS_A_TURN);
  next += tasks.length;
  if (2 * next >= waiting.length) [waiting, next] = [waiting.slice(next), 0];
  if (waiting.length > 0) setImmediate(takeTurn);
  for (const task of tasks) task();
}

/** Runs a task, which must not throw, after those that were handed in before it. */
export function inTurn(task: () => void): void {
  if (waiting.push(task) === 1) setImmediate(takeTurn);
}

const longTasks = new Mutex();

/** Comes before work of some milliseconds, of which a turn has only one piece. */
export function turnForLongTask(): Promise<void> {
  return longTasks.run(() => nextTurn());
}
