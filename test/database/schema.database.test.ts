import { afterAll, expect, test, vi } from "vitest";
import { openDatabase } from "../../src/database/database.js";
import { explainAbsence } from "../../src/database/optional.js";
import { migrate } from "../../src/database/schema.js";
import { rsmt } from "../rsmt.js";
import { PASSWORD, startPostgres } from "./postgres.js";

const postgres = await startPostgres();
afterAll(() => postgres.close());

test("processes that start together migrate once, a later step keeps the rows, and a newer schema is refused", async () => {
  const [database, ...others] = await Promise.all([1, 2, 3].map(() => openDatabase(postgres.url)));
  await Promise.all(others.map((other) => other.close()));
  const [{ version }] = await database.query("SELECT version FROM rsmt.version");
  await database.query("INSERT INTO rsmt.folders (network, prefix) VALUES ('a', '01')");

  const taken = new Array(version).fill("a step that must not run again");
  const step = "ALTER TABLE rsmt.folders ADD note text DEFAULT 'new'";
  const failing = database.transaction((client) => migrate(client, [...taken, step, "nonsense"]));
  await expect(failing).rejects.toThrow("syntax error");
  await database.transaction((client) => migrate(client, [...taken, step]));
  expect(await database.query("SELECT prefix, note FROM rsmt.folders")).toEqual([
    { prefix: "01", note: "new" },
  ]);
  await expect(openDatabase(postgres.url)).rejects.toThrow(`version ${version + 1}; this release knows`);
  await database.query("UPDATE rsmt.version SET version = $1", [version]);
  await database.close();
});

test("the password may come from the environment, and no message shows it", async () => {
  const at = `127.0.0.1:${postgres.port}`;
  vi.stubEnv("PGPASSWORD", PASSWORD);
  const database = await openDatabase(`postgres://rsmt@${at}/postgres`);
  await expect(database.query("SELECT $1::int", [PASSWORD])).rejects.toThrow('integer: "***"');
  await database.close();
  vi.unstubAllEnvs();

  for (const [url, cause] of [
    [`postgres://rsmt:hunter2@${at}/postgres`, "password authentication failed"],
    [`postgres://rsmt@${at}/postgres?password=hunter2`, "password authentication failed"],
    [`mysql://rsmt:hunter2@${at}/postgres`, "is named as"],
    [`postgres://rsmt:12/hunter2@${at}/postgres`, "percent-encode"],
    [`postgres://rsmt:12#hunter2@${at}/postgres`, "percent-encode"],
    ["host=127.0.0.1 password=hunter2", "is named as"],
  ]) {
    const error = await openDatabase(url).catch((thrown) => thrown);
    expect(error.message).toContain(cause);
    expect(`${error.stack} ${error.cause}`).not.toContain("hunter2");
  }
});

test("a usage error that quotes a URL leaves its password out", () => {
  for (const url of [
    "postgres://rsmt:hun@ter2@localhost/rsmt",
    "postgres://localhost/rsmt?password=hunter2",
  ]) {
    const { stdout, stderr } = rsmt(["net", "check", "net", `--databse=${url}`, "--json"]);
    expect(stderr).toContain("localhost/rsmt");
    expect(stdout + stderr).not.toContain("ter2");
  }
});

test("a missing driver is named, with the way to get it", async () => {
  const missing = Promise.reject(Object.assign(new Error(), { code: "ERR_MODULE_NOT_FOUND" }));
  await expect(missing.catch(explainAbsence("pg"))).rejects.toThrow("npm install pg");
});
