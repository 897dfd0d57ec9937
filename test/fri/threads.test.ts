import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { workerPool } from "../../fri/backends/pool.js";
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

test("workers that cannot start cost one warning, and are not waited for", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const failures = [];
  const pool = workerPool(3, (_, lost) => {
    if (failures.push(lost) === 3) throw new Error("no more threads");
    return { post: expect.unreachable, end() {} };
  });
  for (const lost of failures.slice(0, 2)) lost("no such file");
  await pool.assist({});
  expect(warn.mock.calls).toEqual([[expect.stringContaining("no more threads")]]);
});

test("a worker that dies with a batch in hand fails that batch, and gets no other", async () => {
  vi.spyOn(console, "warn").mockImplementation(() => {});
  let ready = (_: null) => {};
  const pool = workerPool(1, (replied, lost) => {
    ready = replied;
    return { post: () => lost("out of memory"), end() {} };
  });
  ready(null);
  await expect(pool.assist({})).rejects.toThrow("a worker failed: out of memory");
  await pool.assist({});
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
