/**
 * A connection to PostgreSQL. `pg` is loaded here, when a database is first named, and nowhere else.
 *
 * @module
 */
import type { Client, ClientBase, ClientConfig, Pool, QueryResultRow } from "pg";
import { InputError } from "../base/input-error.js";
import { messageOf, Unavailable } from "../network/protocol/errors.js";
import { type DatabaseAddress, parseAddress } from "./address.js";
import { explainAbsence } from "./optional.js";
import { migrate } from "./schema.js";

/** `idle_session_timeout`, which unseats a frozen proposer, came with this release. */
const OLDEST_SERVER = 14;

/** A database that is cut off answers nothing, so every wait has an end. */
const PATIENCE_MS = 10_000;

type Driver = typeof import("pg").default;

export class Database {
  /** For a library that makes its own connections. It holds the password: never print it. */
  readonly config: ClientConfig;
  readonly #address: DatabaseAddress;
  readonly #driver: Driver;
  readonly #pool: Pool;

  /** Use `openDatabase`. */
  constructor(url: string, driver: Driver) {
    this.#address = parseAddress(url);
    this.#driver = driver;
    this.config = {
      connectionString: url,
      fallback_application_name: "rsmt",
      connectionTimeoutMillis: PATIENCE_MS,
      keepAlive: true,
    };
    this.#pool = new driver.Pool({
      ...this.config,
      query_timeout: PATIENCE_MS,
      // A frozen process must not keep its locks.
      idle_in_transaction_session_timeout: PATIENCE_MS,
    });
    // A connection that breaks fails its query, or the next. Without a listener it would also end the process.
    this.#pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  }

  /** Any error of the driver, as one that names the database and is safe to show. */
  failure(error: unknown): Unavailable {
    // Where a host has several addresses, Node reports the attempts and no message.
    const cause = error instanceof AggregateError ? error.errors[0] : error;
    return new Unavailable(`the database ${this.#address.name}: ${this.#address.hide(messageOf(cause))}`);
  }

  /** Runs one statement, and commits it. After an `Unavailable`, it may or may not have taken effect. */
  async query<Row extends QueryResultRow>(text: string, values: unknown[] = []): Promise<Row[]> {
    try {
      return (await this.#pool.query<Row>(text, values)).rows;
    } catch (error) {
      throw this.failure(error);
    }
  }

  /** Commits all that `steps` does, or none of it. */
  async transaction<T>(steps: (client: ClientBase) => Promise<T>): Promise<T> {
    const client = await this.#pool.connect().catch((error) => Promise.reject(this.failure(error)));
    try {
      await client.query("BEGIN");
      const result = await steps(client);
      await client.query("COMMIT");
      client.release();
      return result;
    } catch (error) {
      // Ending the connection rolls back, also when the server cannot be asked to.
      client.release(true);
      throw error instanceof InputError ? error : this.failure(error);
    }
  }

  /** A connection of the caller's own, which the caller ends. Its queries fail after `timeoutMs`. */
  async session(timeoutMs: number): Promise<Client> {
    const client = new this.#driver.Client({ ...this.config, query_timeout: timeoutMs });
    client.on("error", () => {});
    await client.connect().catch((error) => Promise.reject(this.failure(error)));
    return client;
  }

  close(): Promise<void> {
    return this.#pool.end();
  }
}

/** Loads the driver, and connects to nothing yet. The password is the URL's, or `PGPASSWORD`, or in `~/.pgpass`. */
export async function databaseAt(url: string): Promise<Database> {
  parseAddress(url);
  return new Database(url, (await import("pg").catch(explainAbsence("pg"))).default);
}

/** Checks the server's release, and brings the schema up to date. */
export function prepareDatabase(database: Database): Promise<void> {
  return database.transaction(async (client) => {
    const { rows } = await client.query("SELECT current_setting('server_version_num')::int / 10000 AS major");
    if (rows[0].major < OLDEST_SERVER) {
      throw new InputError(`PostgreSQL ${OLDEST_SERVER} or later is needed, and this is ${rows[0].major}`);
    }
    await migrate(client);
  });
}

/** A database that has answered, with its schema up to date. */
export async function openDatabase(url: string): Promise<Database> {
  const database = await databaseAt(url);
  try {
    await prepareDatabase(database);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}
