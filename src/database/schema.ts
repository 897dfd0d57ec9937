/**
 * Our tables, in the schema `rsmt`, and the steps that lead to them. The schema's version is the number of steps
 * that have been taken. A released step never changes: add another.
 *
 * @module
 */
import type { ClientBase } from "pg";
import { InputError } from "../base/input-error.js";

const MIGRATIONS: readonly string[] = [
  `
  -- One row for each shard's folder, which also holds the shards that splits have made of it.
  CREATE TABLE rsmt.folders (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    network bytea NOT NULL,
    prefix text NOT NULL,
    -- The number of entries in its log.
    entries bigint NOT NULL DEFAULT 0,
    -- Requests that the first so many entries hold may have left the queue.
    swept bigint NOT NULL DEFAULT 0,
    -- Grows whenever a replica becomes the proposer.
    term bigint NOT NULL DEFAULT 0,
    UNIQUE (network, prefix)
  );

  CREATE TABLE rsmt.log (
    folder integer NOT NULL REFERENCES rsmt.folders,
    position bigint NOT NULL,
    kind text NOT NULL,
    shard text NOT NULL,
    old_root bytea NOT NULL,
    entry bytea NOT NULL,
    PRIMARY KEY (folder, position)
  );
  -- Keys and digests do not compress.
  ALTER TABLE rsmt.log ALTER entry SET STORAGE EXTERNAL;
  CREATE UNIQUE INDEX one_successor ON rsmt.log (folder, shard, old_root) WHERE kind = 'batch';

  CREATE TABLE rsmt.queue (
    folder integer NOT NULL,
    id bigint GENERATED ALWAYS AS IDENTITY,
    key bytea NOT NULL,
    request bytea NOT NULL,
    PRIMARY KEY (folder, id),
    UNIQUE (folder, key)
  );
  `,
];

/** The first half of each of our advisory locks: "rsmt" in ASCII. The second is 0 here, and a folder's id elsewhere. */
export const LOCK_SPACE = 0x72736d74;

async function versionOf(client: ClientBase): Promise<number> {
  const found = await client.query(
    "SELECT FROM pg_tables WHERE schemaname = 'rsmt' AND tablename = 'version'",
  );
  if (found.rowCount === 0) return 0;
  return (await client.query("SELECT version FROM rsmt.version")).rows[0].version;
}

/** Takes the missing steps, inside the caller's transaction. A schema that is up to date needs no right to create. */
export async function migrate(client: ClientBase, steps = MIGRATIONS): Promise<void> {
  // Processes that start together take turns.
  await client.query("SELECT pg_advisory_xact_lock($1, 0)", [LOCK_SPACE]);
  const version = await versionOf(client);
  if (version > steps.length) {
    throw new InputError(`the database's schema has version ${version}; this release knows ${steps.length}`);
  }
  if (version === steps.length) return;
  if (version === 0) {
    await client.query("CREATE SCHEMA IF NOT EXISTS rsmt; CREATE TABLE rsmt.version AS SELECT 0 AS version");
  }
  for (const step of steps.slice(version)) await client.query(step);
  await client.query("UPDATE rsmt.version SET version = $1", [steps.length]);
}
