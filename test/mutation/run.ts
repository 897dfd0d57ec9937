/**
 * `npm run test:mutation [-- PART-OR-FILE…]`. It fails if a mutant survives that no comment shows harmless, or if such
 * a comment has no survivor left. It remembers which test killed each mutant, and tries that one first the next time.
 */
import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { bundle } from "./bundle.js";
import { excusesIn, instrument } from "./mutants.js";
import { PARTS } from "./parts.js";

const CACHE = resolve("node_modules/.cache/mutation");

/** Gives each mutant its outcome. A worker that hangs or dies on one is replaced, and that one counts as killed. */
async function tryAll(module, mutants, lastKillers) {
  const queue = mutants.map((mutant, id) => ({ id, lastKiller: lastKillers[nameOf(mutant)] }));
  while (queue.length > 0) {
    // Archives are written durably, which costs nothing in memory.
    const folder = mkdtempSync(join(existsSync("/dev/shm") ? "/dev/shm" : tmpdir(), "rsmt-mutation-"));
    const worker = fork("test/mutation/worker.mjs", {
      execArgv: [],
      env: { ...process.env, TMPDIR: folder },
    });
    let watchdog: NodeJS.Timeout | undefined;
    worker.on("message", ({ limitMs, outcome }) => {
      clearTimeout(watchdog);
      watchdog = outcome ? undefined : setTimeout(() => worker.kill("SIGKILL"), 2 * limitMs);
      if (outcome) Object.assign(mutants[queue.shift().id], outcome);
    });
    worker.send({ url: pathToFileURL(module).href, jobs: queue });
    const [status] = await once(worker, "close");
    clearTimeout(watchdog);
    rmSync(folder, { recursive: true, force: true });
    if (status === 0) continue;
    if (watchdog === undefined) throw new Error("the tests do not pass as they are");
    Object.assign(mutants[queue.shift().id], { killer: "the end of the process", timedOut: true });
  }
}

const nameOf = ({ file, original, replacement }) => `${file}: ${original} → ${replacement}`;
const brief = (code) => (code.length > 100 ? `${code.slice(0, 99)}…` : code);

/** Prints a file's counts and whatever is wrong with it, and returns whether nothing is. */
function report(file, mutants, excuses) {
  const survivors = mutants.filter(({ killer }) => killer === undefined);
  const unexcused = survivors.filter((mutant) => !excuses.some(({ covers }) => covers(mutant)));
  // A comment in a file that two parts share may be for the other.
  const isShared = Object.values(PARTS).filter(({ mutate }) => file in mutate).length > 1;
  const idle = excuses.filter(({ covers }) => !survivors.some(covers) && (!isShared || mutants.some(covers)));
  const counts = [
    `${mutants.length} mutants`,
    `${mutants.length - survivors.length} killed (${mutants.filter(({ timedOut }) => timedOut).length} by time)`,
    `${survivors.length - unexcused.length} harmless`,
  ];
  console.log(`${file}: ${counts.join(", ")}`);
  for (const { line, original, replacement } of unexcused) {
    console.log(`  SURVIVED at line ${line}: ${brief(original)}  →  ${brief(replacement)}`);
  }
  for (const { line, code } of idle) console.log(`  NEEDLESS at line ${line}: no mutant of ${code} survives`);
  return unexcused.length + idle.length === 0;
}

const asked = process.argv.slice(2);
const known = Object.entries(PARTS).flatMap(([name, { mutate }]) => [name, ...Object.keys(mutate)]);
const stranger = asked.find((name) => !known.includes(name));
if (stranger)
  throw new Error(`${stranger} is no part, and in none; the parts are ${Object.keys(PARTS).join(", ")}`);

mkdirSync(CACHE, { recursive: true });
for (const [name, part] of Object.entries(PARTS)) {
  const isAsked = ([file]) => asked.length === 0 || asked.includes(name) || asked.includes(file);
  const targets = Object.fromEntries(Object.entries(part.mutate).filter(isAsked));
  if (Object.keys(targets).length === 0) continue;

  const start = performance.now();
  const [module, memory] = [join(CACHE, `${name}.mjs`), join(CACHE, `${name}.json`)];
  const killers = existsSync(memory) ? JSON.parse(readFileSync(memory, "utf8")) : {};
  const { sources, mutants } = await instrument(targets);
  await bundle(part, sources, module);
  await tryAll(module, mutants, killers);
  for (const mutant of mutants) killers[nameOf(mutant)] = mutant.killer ?? killers[nameOf(mutant)];
  writeFileSync(memory, JSON.stringify(killers));

  for (const file of Object.keys(targets)) {
    const own = mutants.filter((mutant) => mutant.file === file);
    if (!report(file, own, excusesIn(file))) process.exitCode = 1;
  }
  const killed = mutants.filter(({ killer }) => killer !== undefined).length;
  const seconds = Math.round((performance.now() - start) / 1000);
  console.log(`== ${name}: ${killed} of ${mutants.length} mutants killed, in ${seconds} s\n`);
}
