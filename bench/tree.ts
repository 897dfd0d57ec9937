/**
 * The working tree's speed: merging in memory under both suites, and a stored tree's commits, reopening and
 * certificates. Run with `npx tsx bench/tree.ts [stored keys]`; the default is a million.
 */
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { poseidon2, sha256 } from "../spec/1-hashing/suites.js";
import { median, randomBatch } from "../src/base/measure.js";
import { count, duration, size, table } from "../src/cli/text.js";
import { lmdbStore } from "../src/dictionary/tree/lmdb-store.js";
import { StoredState } from "../src/dictionary/tree/state.js";
import { WorkingTree } from "../src/dictionary/tree/tree.js";

const BATCH = 4096;
const FILL = 100_000;
const storedKeys = Number(process.argv[2] ?? 1_000_000);

/** The median of several runs, in wall time and in processor time, which a busy machine disturbs less. */
function measure<T>(
  label: string,
  items: number,
  runs: number,
  prepare: () => T,
  run: (input: T) => unknown,
): string[] {
  const times = Array.from({ length: runs }, () => {
    const input = prepare();
    const [start, before] = [performance.now(), process.cpuUsage()];
    run(input);
    const { user, system } = process.cpuUsage(before);
    return { wall: performance.now() - start, cpu: (user + system) / 1000 };
  });
  const [wall, cpu] = [median(times.map((time) => time.wall)), median(times.map((time) => time.cpu))];
  const rate = items > 1 ? `${Math.round((1000 * items) / wall).toLocaleString("en-US")}/s` : "";
  return [label, duration(wall), duration(cpu), rate];
}

const rows = [["", "wall", "processor", "rate"]];
for (const suite of [poseidon2, sha256]) {
  for (const held of [0, FILL]) {
    const { tree } = WorkingTree.empty(suite).merge(randomBatch(held));
    const label = `${suite.name}: merge ${count(BATCH, "key")} into ${held.toLocaleString("en-US")}, in memory`;
    rows.push(
      measure(
        label,
        BATCH,
        21,
        () => randomBatch(BATCH),
        (batch) => tree.merge(batch),
      ),
    );
  }
}

const folder = mkdtempSync(join(tmpdir(), "rsmt-bench-"));
try {
  let state = new StoredState(lmdbStore(folder));
  for (let held = 0; held < storedKeys; held += FILL) {
    state.commit({ merge: state.tree().merge(randomBatch(Math.min(FILL, storedKeys - held))) });
  }
  await state.close();

  const stored = `${count(storedKeys, "key")} stored`;
  const reopen = (): unknown => {
    state = new StoredState(lmdbStore(folder));
    return state.tree().certify(new Uint8Array(32));
  };
  rows.push(measure(`${stored}: reopen and certify one`, 1, 1, () => {}, reopen));
  rows.push(
    measure(
      `${stored}: certify 10,000`,
      10_000,
      7,
      () => randomBatch(10_000),
      (batch) => {
        for (const { key } of batch) state.tree().certify(key);
      },
    ),
    measure(
      `${stored}: merge ${count(BATCH, "key")}`,
      BATCH,
      7,
      () => randomBatch(BATCH),
      (batch) => state.tree().merge(batch),
    ),
    measure(
      `${stored}: commit them`,
      BATCH,
      7,
      () => state.tree().merge(randomBatch(BATCH)),
      (merge) => state.commit({ merge }),
    ),
  );
  await state.close();
  console.log(table(rows).join("\n"));
  console.log(`\n  The store takes ${size(statSync(join(folder, "data.mdb")).size)}.`);
} finally {
  rmSync(folder, { recursive: true });
}
