/**
 * Tries mutants, one at a time, each against the tests that reach it, until one fails. It runs in a process of its
 * own, since a mutant may hang it or leave it in a bad state.
 */
import { once } from "node:events";
import { readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const [{ url, jobs }] = await once(process, "message");

let active = -1;
let reached = new Set();
let hitsLeft = 0;
// The two functions that Stryker's instrumented code calls.
globalThis.stryCov_9fa48 = (...ids) => {
  if (reached !== undefined) for (const id of ids) reached.add(id);
};
globalThis.stryMutAct_9fa48 = (id) => {
  if (id !== active) return false;
  if (hitsLeft-- === 0) throw new Error("the mutant loops");
  return true;
};

let interrupt = () => {};
process.on("unhandledRejection", (error) => interrupt(error));
process.on("uncaughtException", (error) => interrupt(error));
const send = (message) => new Promise((sent) => process.send(message, sent));

const TIMED_OUT = new Error("it took too long");

/** The error of a step under a mutant, or under none, if it has one. */
async function failureOf(id, limitMs, step) {
  const kept = new Set(readdirSync(tmpdir()));
  let timer;
  [active, hitsLeft] = [id, 2e7];
  try {
    await new Promise((resolve, reject) => {
      interrupt = reject;
      timer = setTimeout(reject, limitMs, TIMED_OUT);
      step().then(resolve, reject);
    });
    return undefined;
  } catch (error) {
    return error;
  } finally {
    active = -1;
    clearTimeout(timer);
    for (const name of readdirSync(tmpdir())) {
      if (!kept.has(name)) rmSync(join(tmpdir(), name), { recursive: true, force: true });
    }
  }
}

const { TESTS, runTest } = await import(url);
const atLoad = reached;
for (const test of TESTS) {
  reached = new Set();
  const start = performance.now();
  const failure = await failureOf(-1, 600_000, () => runTest(test));
  if (failure !== undefined) {
    console.error(`"${test.name}" fails with no mutant:`, failure);
    process.exit(1);
  }
  Object.assign(test, { reaches: reached, ms: performance.now() - start, kills: 0 });
}
reached = undefined;
const limitOf = (ms) => 10_000 + 10 * ms;

/** A mutant that no test reaches but the loading of the code is tried on a fresh copy of all. */
async function tryAtLoad({ id }) {
  const limitMs = limitOf(TESTS.reduce((sum, { ms }) => sum + ms, 5000));
  await send({ limitMs });
  const failure = await failureOf(id, limitMs, async () => {
    const fresh = await import(`${url}?${id}`);
    for (const test of fresh.TESTS) await fresh.runTest(test);
  });
  return failure && { killer: "loading" };
}

async function tryMutant({ id, lastKiller }) {
  const promise = (test) =>
    test.name === lastKiller ? Number.POSITIVE_INFINITY : (1 + test.kills) / test.ms;
  const tests = TESTS.filter(({ reaches }) => reaches.has(id)).sort((a, b) => promise(b) - promise(a));
  await send({ limitMs: limitOf(tests.reduce((sum, { ms }) => sum + ms, 0)) });
  for (const test of tests) {
    const failure = await failureOf(id, limitOf(test.ms), () => runTest(test));
    if (failure === undefined) continue;
    test.kills++;
    // An earlier mutant may have spoilt a cache or a fixture, and then the failure is not this one's doing.
    const isSpoilt = (await failureOf(-1, limitOf(test.ms), () => runTest(test))) !== undefined;
    return { killer: test.name, timedOut: failure === TIMED_OUT, isSpoilt };
  }
  return tests.length === 0 && atLoad.has(id) ? tryAtLoad({ id }) : undefined;
}

for (const [i, job] of jobs.entries()) {
  const outcome = (await tryMutant(job)) ?? {};
  // In a fresh process only the mutant itself can have spoilt it.
  if (!outcome.isSpoilt || i === 0) await send({ outcome });
  if (outcome.isSpoilt) break;
}
process.exit(0);
