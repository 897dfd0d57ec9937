/** The tables that release 0.2 kept in PostgreSQL must give a replica every key and request, and take more. */
import { rmSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, test } from "vitest";
import { verifyKeyProof } from "../../src/entry/index.js";
import { openNode } from "../../src/entry/network.js";
import { startPostgres } from "../database/postgres.js";
import { closing } from "../network/fixtures.js";
import { rsmt } from "../rsmt.js";
import { binding, copyOf, sample } from "./samples.js";

const RECORDED = [binding(0x11, 0xaa), binding(0x99, 0xbb), binding(0x55, 0xcc)];
const [QUEUED, NEXT] = [binding(0x77, 0xdd), binding(0xdd, 0xee)];

async function restoredDatabase(): Promise<string> {
  const { url } = closing(await startPostgres());
  const client = new pg.Client(url);
  await client.connect();
  // Lines that start with a backslash are for psql, and are not SQL.
  const dump = new TextDecoder().decode(sample("0.2/replicated.sql")).replace(/^\\.*$/gm, "");
  await client.query(dump).finally(() => client.end());
  return url;
}

test.each(["its store", "no store"])("a replica with %s goes on from the dump", async (store) => {
  const [database, folder] = [await restoredDatabase(), copyOf("0.2/replicated")];
  await expect(openNode(folder)).rejects.toThrow("is a replica");
  if (store === "no store") rmSync(join(folder, "shards/all/data.mdb"));

  const node = closing(await openNode(folder, { database }));
  const shown = ({ key }) => verifyKeyProof(node.certify(key), node.genesis, key);
  for (const old of RECORDED) expect(shown(old)).toMatchObject({ value: old.value, round: 3 });
  node.start();
  await node.recorded(QUEUED.key);
  expect(shown(QUEUED)).toMatchObject({ value: QUEUED.value, round: 4 });
  await expect(node.submit(binding(0x11, 0xcc))).rejects.toMatchObject({ rule: "conflict" });
  await node.submit(NEXT);
  await node.recorded(NEXT.key);
  expect(shown(NEXT)).toMatchObject({ value: NEXT.value, round: 5 });

  await node.close();
  const check = rsmt(["net", "check", folder, "--database", database]);
  expect(check.status, check.stdout + check.stderr).toBe(0);
});
