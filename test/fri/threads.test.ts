import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { workerPool } from "../../fri/backends/pool.js";
import { simdBackend } from "../../fri/backends/simd/backend.js";
import { Gate } from "../../fri/backends/simd/gate.js";
import { assist } from "../../fri/backends/simd/tasks.js";
import { cpuQuota } from "../../fri/backends/threads.js";
import { RSMT, scratch } from "../rsmt.js";

afterEach(() => vi.restoreAllMocks());

test.each([
  ["no control groups", {}, Number.POSITIVE_INFINITY],
  [
    "no quota",
    { "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "max 100000\n" },
    Number.POSITIVE_INFINITY,
  ],
  [
    "a container's own group",
    { "proc/self/cgroup": "0::/\n", "sys/fs/cgroup/cpu.max": "150000 100000\n" },
    1.5,
  ],
  [
    "a tighter group further up",
    {
      "proc/self/cgroup": "0::/pods/one\n",
      "sys/fs/cgroup/pods/one/cpu.max": "800000 100000\n",
      "sys/fs/cgroup/pods/cpu.max": "200000 100000\n",
    },
    2,
  ],
  [
    "version 1, mounted at the container's group",
    {
      "proc/self/cgroup": "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n",
      "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "300000\n",
      "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    3,
  ],
])("the quota is read with %s", (_, files, cores) => {
  const root = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(cpuQuota(root)).toBe(cores);
});

test("workers that cannot start cost one warning, and get no offer", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const failures = [];
  const pool = workerPool(3, (replied) => {
    if (failures.push(replied) === 3) throw new Error("no more threads");
    return { post: expect.unreachable, end() {} };
  });
  failures[0]("no such file");
  expect(pool.count).toBe(2);
  for (const worker of [0, 1]) pool.post(worker, {});
  expect(warn.mock.calls).toEqual([[expect.stringContaining("no more threads")]]);
});

/** A backend with one worker on this thread, and a batch that is worth sharing. */
function withWorker(post) {
  const worker = { replied: undefined };
  const backend = simdBackend(() =>
    workerPool(1, (replied) => {
      worker.replied = replied;
      return { post: (offer) => post(offer, new Gate(offer.memory, offer.gate)), end() {} };
    }),
  );
  worker.replied(null);
  const [states] = backend.allocate(1, 16 * 4096);
  return { worker, states, run: () => backend.run([{ kind: "permute", states }]) };
}

test("a worker that comes late is not waited for, and touches nothing, even while the next batch is on offer", async () => {
  const offers = [];
  const { states, run } = withWorker((offer, gate) => {
    for (const { number } of offers) expect(gate.enter(number)).toBe(false);
    offers.push(offer);
  });
  await run();
  await run();
  const done = states.slice();
  new Int32Array(offers[1].memory.buffer, offers[1].counter, 1).fill(0);
  expect(offers.map(assist)).toEqual([false, false]);
  expect(states.every((word, i) => word === done[i])).toBe(true);
});

test("a batch does not end while a worker is inside", async () => {
  let entered: Gate;
  const { worker, run } = withWorker(({ number }, gate) => {
    expect(gate.enter(number)).toBe(true);
    entered = gate;
  });
  const closing = vi.spyOn(Gate.prototype, "close");
  const ended = vi.fn();
  const running = run().then(ended);
  await vi.waitFor(() => expect(closing).toHaveReturnedWith(false), 30_000);
  expect(ended).not.toHaveBeenCalled();
  expect(entered.leave()).toBe(true);
  worker.replied(null);
  await running;
});

test("a worker that dies inside a batch fails that batch, and gets no other", async () => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  const { worker, run } = withWorker(({ number }, gate) => {
    gate.enter(number);
    worker.replied("out of memory");
  });
  await expect(run()).rejects.toThrow("a worker failed: out of memory");
  await run();
});

test.skipIf(process.platform !== "linux")(
  "under a limit on addresses, the prover names a way out that works",
  () => {
    const cwd = scratch();
    writeFileSync(join(cwd, "batch.csv"), `${"11".repeat(32)},${"22".repeat(32)}\n`);
    const command = [process.execPath, RSMT, "prove", "batch.csv", "--out", "round.proof", "--threads", "2"];
    const limited = (NODE_OPTIONS) =>
      spawnSync("sh", ["-c", 'ulimit -v 16000000 && exec "$@"', "sh", ...command], {
        cwd,
        encoding: "utf8",
        env: { ...process.env, NODE_OPTIONS },
      });
    const { status, stderr } = limited("");
    expect({ status, stderr }).toEqual({ status: 2, stderr: expect.stringContaining("ulimit -v") });
    expect(limited(stderr.match(/NODE_OPTIONS=([\w-]+)/)[1])).toMatchObject({ status: 0 });
  },
);
