/** A real PostgreSQL in a temporary folder, for tests and benchmarks. It listens on the loopback address alone. */
import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const PASSWORD = "correct-horse-battery";

/** Debian keeps the server's programs off the path. */
function program(name: string): string {
  const root = "/usr/lib/postgresql";
  const releases = existsSync(root) ? readdirSync(root).sort((a, b) => Number(b) - Number(a)) : [];
  return releases.map((release) => join(root, release, "bin", name)).find(existsSync) ?? name;
}

/** PostgreSQL refuses to run as root. */
function owner(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const [uid, gid] = ["-u", "-g"].map((flag) => Number(execFileSync("id", [flag, "nobody"])));
  return { uid, gid };
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export async function startPostgres() {
  const folder = mkdtempSync(join(tmpdir(), "rsmt-postgres-"));
  const as = { ...owner(), cwd: folder };
  if (as.uid !== undefined) chownSync(folder, as.uid, as.gid as number);
  writeFileSync(join(folder, "password"), PASSWORD, { mode: 0o644 });
  const setup = "-D data -U rsmt --pwfile password -A scram-sha-256 --no-sync --no-locale -E UTF8";
  execFileSync(program("initdb"), setup.split(" "), as);
  const port = await freePort();
  let server: ChildProcess | undefined;

  async function start(): Promise<void> {
    const flags = ["-D", "data", "-p", String(port), "-h", "127.0.0.1", "-k", ""];
    const child = spawn(program("postgres"), flags, { ...as, stdio: ["ignore", "ignore", "pipe"] });
    server = child;
    let said = "";
    await new Promise((resolve, reject) => {
      child.stderr.on("data", (chunk) => {
        said = (said + chunk).slice(-4096);
        if (said.includes("ready to accept connections")) resolve(undefined);
      });
      child.once("close", () => reject(new Error(`PostgreSQL did not start: ${said}`)));
    });
  }

  /** As in a crash: no checkpoint is written, and the next start recovers from the write-ahead log. */
  async function stop(): Promise<void> {
    if (server === undefined || server.exitCode !== null || server.signalCode !== null) return;
    server.kill("SIGQUIT");
    await once(server, "close");
  }

  await start();
  return {
    port,
    url: `postgres://rsmt:${PASSWORD}@127.0.0.1:${port}/postgres`,
    start,
    stop,
    /** Stops the server, and deletes its data. */
    async close(): Promise<void> {
      await stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
