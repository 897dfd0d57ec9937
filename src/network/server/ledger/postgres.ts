/**
 * A ledger in PostgreSQL, which the replicas of a shard share. Every write is one statement, so a replica that freezes
 * holds no lock, and each first locks the folder's row, so they happen in one order.
 *
 * @module
 */
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { equalBytes, parseBits } from "../../../../spec/primitives/bits.js";
import { Damaged } from "../../../base/damaged.js";
import { InputError } from "../../../base/input-error.js";
import { type Database, prepareDatabase } from "../../../database/database.js";
import { Unavailable } from "../../protocol/errors.js";
import { withChecksum, withoutChecksum } from "./checksum.js";
import { Election, type FolderName, THIS_FOLDER } from "./election.js";
import { decodeEntry, type EncodedEntry } from "./entries.js";
import type { Inbox, Ledger, QueuedRequest, ShardLog, Sharing } from "./ledger.js";

const FOLDER_ID = `(SELECT id FROM rsmt.folders WHERE ${THIS_FOLDER})`;
const REGISTER = "INSERT INTO rsmt.folders (network, prefix) VALUES ($1, $2) ON CONFLICT DO NOTHING";

/** How much one answer may hold. It is read on the thread that serves requests. */
const PAGE = { entries: 256, bytes: 2 ** 22, requests: 2048 };

const READ = `
  SELECT entries, position, entry FROM rsmt.folders LEFT JOIN LATERAL (
    SELECT position, entry, sum(length(entry)) OVER (ORDER BY position) - length(entry) AS before
    FROM rsmt.log WHERE folder = folders.id AND position >= $3 ORDER BY position LIMIT ${PAGE.entries}
  ) page ON before < ${PAGE.bytes}
  WHERE ${THIS_FOLDER} ORDER BY position`;

const APPEND = `
  WITH fence AS (
    UPDATE rsmt.folders SET entries = entries + 1 WHERE ${THIS_FOLDER} AND term = $3 AND entries = $4 RETURNING id
  )
  INSERT INTO rsmt.log SELECT id, $4, $5, $6, $7, $8 FROM fence RETURNING position`;

// A key's row keeps other values out until the key is in the log. After that only a replica that has read so far
// can know of it, and the gate lets no other in. Under the gate's lock, ids are also committed in their order.
const ADD = `
  WITH gate AS (SELECT id FROM rsmt.folders WHERE ${THIS_FOLDER} AND $3 BETWEEN swept AND entries FOR NO KEY UPDATE),
  given AS (SELECT * FROM unnest($4::bytea[], $5::bytea[]) WITH ORDINALITY AS given (key, request, place)),
  added AS (
    INSERT INTO rsmt.queue (folder, key, request) SELECT id, key, request FROM gate, given ORDER BY place
    ON CONFLICT (folder, key) DO NOTHING RETURNING key
  )
  SELECT array(SELECT place::int - 1 FROM given WHERE key NOT IN (SELECT key FROM added)) AS taken FROM gate`;

const REMOVE = `
  WITH fence AS (UPDATE rsmt.folders SET swept = greatest(swept, $4) WHERE ${THIS_FOLDER} AND term = $3 RETURNING id),
  removed AS (DELETE FROM rsmt.queue WHERE folder = (SELECT id FROM fence) AND id = ANY ($5::bigint[]))
  SELECT FROM fence`;

interface RequestRow {
  readonly id: string;
  readonly key: Buffer;
  readonly request: Buffer;
}

const columnsOf = (requests: readonly Binding[]): Uint8Array[][] => [
  requests.map(({ key }) => key),
  requests.map(({ key, value }) => withChecksum(value, key)),
];

const rowOf = ({ entry: { kind, prefix, root }, bytes }: EncodedEntry): unknown[] => [
  kind,
  prefix,
  root ?? new Uint8Array(),
  bytes,
];

export class PostgresLedger implements Ledger, ShardLog, Inbox, Sharing {
  readonly log = this;
  readonly inbox = this;
  readonly sharing = this;
  readonly #database: Database;
  readonly #folder: FolderName;
  readonly #election: Election;
  readonly #warn: (line: string) => void;
  #attached: Promise<unknown> | undefined;

  /** Connects when it is first used, so a replica can start, and serve proofs, while the database is down. */
  constructor(database: Database, genesis: Genesis, named: Prefix, warn: (line: string) => void = () => {}) {
    this.#database = database;
    this.#folder = [genesis.digest, named];
    this.#election = new Election(database, this.#folder);
    this.#warn = warn;
  }

  get term(): number | undefined {
    return this.#election.term;
  }

  get trouble(): string | undefined {
    return this.#election.trouble;
  }

  /** Brings the schema up to date, and gives the folder its row. */
  attach(): Promise<unknown> {
    this.#attached ??= prepareDatabase(this.#database)
      .then(() => this.#database.query(REGISTER, this.#folder))
      .catch((error) => {
        this.#attached = undefined;
        throw error;
      });
    return this.#attached;
  }

  campaign(isWilling: () => boolean): void {
    this.#election.start(isWilling);
  }

  async *read(from: number): AsyncGenerator<Uint8Array> {
    for (let next = from; ; ) {
      const rows = await this.#query<{ entries: string; position: string; entry: Buffer | null }>(READ, next);
      const entries = Number(rows[0]?.entries ?? -1);
      if (entries === next) return;
      for (const { position, entry } of rows.length > 0 ? rows : [{ position: "", entry: null }]) {
        if (entry === null || Number(position) !== next) {
          throw new Damaged(
            `the database has lost entry ${Math.min(next, Math.max(0, entries))} of the shard's log`,
          );
        }
        next++;
        yield new Uint8Array(entry);
      }
      if (next >= entries) return;
    }
  }

  async append(position: number, entry: EncodedEntry): Promise<void> {
    const rows = await this.#query(APPEND, this.term, position, ...rowOf(entry));
    if (rows.length === 0) throw new Unavailable("another replica has written to the log");
  }

  async add(requests: readonly Binding[], position: number): Promise<Uint8Array[] | undefined> {
    const [gate] = await this.#query<{ taken: number[] }>(ADD, position, ...columnsOf(requests));
    if (gate === undefined) return undefined;
    const standing = requests.map(({ value }) => value);
    if (gate.taken.length === 0) return standing;
    const rows = await this.#query<RequestRow>(
      `SELECT id, key, request FROM unnest($3::bytea[]) WITH ORDINALITY AS asked (key, place)
       JOIN rsmt.queue USING (key) WHERE folder = ${FOLDER_ID} ORDER BY place`,
      gate.taken.map((at) => requests[at].key),
    );
    const rivals = await this.#sound(rows);
    // A row that has gone meanwhile is in the log now, or was dropped.
    if (rivals.length < gate.taken.length) return undefined;
    for (const [i, at] of gate.taken.entries()) standing[at] = rivals[i].value;
    return standing;
  }

  async fetch(after: number): Promise<QueuedRequest[]> {
    const page = `SELECT id, key, request FROM rsmt.queue WHERE folder = ${FOLDER_ID} AND id > $3 ORDER BY id`;
    return this.#sound(await this.#query<RequestRow>(`${page} LIMIT ${PAGE.requests}`, after));
  }

  async remove(tickets: readonly number[], position: number): Promise<void> {
    const rows = await this.#query(REMOVE, this.term, position, tickets);
    if (rows.length === 0) throw new Unavailable("another replica proposes now");
  }

  async probe(): Promise<void> {
    await this.#query(`UPDATE rsmt.folders SET term = term WHERE ${THIS_FOLDER}`);
  }

  async count(prefix: Prefix): Promise<number> {
    const [{ count }] = await this.#query<{ count: string }>(
      `SELECT count(*) FROM rsmt.queue WHERE folder = ${FOLDER_ID} AND key BETWEEN $3 AND $4`,
      ...["0", "1"].map((bit) => parseBits(prefix.padEnd(256, bit), 256)),
    );
    return Number(count);
  }

  async countEntries(): Promise<number> {
    const [row] = await this.#query<{ entries: string }>(
      `SELECT entries FROM rsmt.folders WHERE ${THIS_FOLDER}`,
    );
    return Number(row?.entries ?? 0);
  }

  /** Whether the log here is empty, or is this very one. Throws if it is another. */
  async isVacantFor(log: ShardLog & { readonly length: number }): Promise<boolean> {
    const entries = await this.countEntries();
    if (entries === 0) return true;
    const last = Math.max(0, log.length - 1);
    for await (const ours of entries < log.length ? [] : log.read(last)) {
      for await (const theirs of this.read(last)) {
        if (equalBytes(ours, theirs)) return false;
        break;
      }
    }
    throw new InputError(`the database has another log of shard ${nameOf(this.#folder[1])} already`);
  }

  /** Takes over a whole log and its requests, or nothing. */
  async moveIn(
    log: ShardLog,
    requests: readonly Binding[],
    onEntry?: (position: number) => void,
  ): Promise<void> {
    await this.attach();
    await this.#database.transaction(async (client) => {
      const vacant = `SELECT id FROM rsmt.folders WHERE ${THIS_FOLDER} AND entries = 0 FOR UPDATE`;
      const id = (await client.query(vacant, this.#folder)).rows[0]?.id;
      const queued = await client.query("SELECT FROM rsmt.queue WHERE folder = $1 LIMIT 1", [id]);
      if (id === undefined || queued.rowCount !== 0)
        throw new InputError("replicas are using this shard already");
      let position = 0;
      for await (const bytes of log.read(0)) {
        const row = rowOf({ entry: decodeEntry(bytes, `entry ${position} of the log`), bytes });
        await client.query("INSERT INTO rsmt.log VALUES ($1, $2, $3, $4, $5, $6)", [id, position, ...row]);
        onEntry?.(position++);
      }
      await client.query("UPDATE rsmt.folders SET entries = $2, swept = $2 WHERE id = $1", [id, position]);
      const insert =
        "INSERT INTO rsmt.queue (folder, key, request) SELECT $1, * FROM unnest($2::bytea[], $3::bytea[])";
      for (let from = 0; from < requests.length; from += PAGE.requests) {
        await client.query(insert, [id, ...columnsOf(requests.slice(from, from + PAGE.requests))]);
      }
    });
  }

  close(): Promise<void> {
    return this.#election.stop();
  }

  /** A damaged request is deleted. Recorded, it would give its key a wrong value for good. */
  async #sound(rows: readonly RequestRow[]): Promise<QueuedRequest[]> {
    const requests: QueuedRequest[] = [];
    for (const { id, key, request } of rows) {
      try {
        const value = withoutChecksum(request, "a request", key).slice();
        requests.push({ key: new Uint8Array(key), value, ticket: Number(id) });
      } catch {
        await this.#query(`DELETE FROM rsmt.queue WHERE folder = ${FOLDER_ID} AND id = $3`, id);
        this.#warn(`the database damaged the request for ${key.toString("hex")}, which must be sent again`);
      }
    }
    return requests;
  }

  async #query<Row extends object>(text: string, ...values: unknown[]): Promise<Row[]> {
    await this.attach();
    return this.#database.query<Row>(text, [...this.#folder, ...values]);
  }
}
