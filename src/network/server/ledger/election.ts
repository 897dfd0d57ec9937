/**
 * Picks the replica that proposes: the one whose session holds an advisory lock. PostgreSQL frees the lock when the
 * session ends, and ends a session that falls silent, so a killed, frozen or cut off proposer is replaced.
 *
 * The lock only saves work. Each write names the term that the winner drew, and fails once there is a later one; and
 * whatever the terms, a unique index admits one successor of a root.
 *
 * @module
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "pg";
import type { Database } from "../../../database/database.js";
import { LOCK_SPACE } from "../../../database/schema.js";
import { Unavailable } from "../../protocol/errors.js";

const BEAT_MS = 200;
const SILENCE_MS = 2500;

/** A folder's row, by its network and its prefix. An id might be another's after the database is restored. */
export type FolderName = [network: Uint8Array, prefix: string];
export const THIS_FOLDER = "network = $1 AND prefix = $2";

export class Election {
  term: number | undefined;
  /** Why the beats keep failing, if they do. Were it so for every replica, nothing would be recorded. */
  trouble: string | undefined;
  readonly #database: Database;
  readonly #folder: FolderName;
  readonly #stop = new AbortController();
  #session: Client | undefined;
  #running: Promise<void> | undefined;

  constructor(database: Database, folder: FolderName) {
    this.#database = database;
    this.#folder = folder;
  }

  start(isWilling: () => boolean): void {
    this.#running ??= this.#run(isWilling);
  }

  async stop(): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  async #run(isWilling: () => boolean): Promise<void> {
    const { signal } = this.#stop;
    let hasFailed = false;
    while (!signal.aborted) {
      try {
        if (isWilling()) await this.#beat();
        else this.#resign();
        [this.trouble, hasFailed] = [undefined, false];
      } catch (error) {
        const { message } = error instanceof Unavailable ? error : this.#database.failure(error);
        // A session that is lost once is simply begun again.
        if (hasFailed) this.trouble = `this replica cannot stand for proposer: ${message}`;
        hasFailed = true;
        this.#resign();
      }
      await sleep(BEAT_MS, undefined, { signal }).catch(() => {});
    }
    this.#resign();
  }

  /** The session carries nothing else, so it is idle whenever its process is stuck. */
  async #beat(): Promise<void> {
    if (this.#session === undefined) {
      this.#session = await this.#database.session(SILENCE_MS);
      await this.#session.query(`SET idle_session_timeout = ${SILENCE_MS}`);
    }
    const session = this.#session;
    const ask = async (text: string) => (await session.query(text, this.#folder)).rows[0];
    if (this.term !== undefined) {
      const { term } = await ask(`SELECT term FROM rsmt.folders WHERE ${THIS_FOLDER}`);
      if (Number(term) !== this.term) this.#resign();
      return;
    }
    const lock = `pg_try_advisory_lock(${LOCK_SPACE}, id)`;
    if (!(await ask(`SELECT ${lock} AS won FROM rsmt.folders WHERE ${THIS_FOLDER}`)).won) return;
    const { term } = await ask(`UPDATE rsmt.folders SET term = term + 1 WHERE ${THIS_FOLDER} RETURNING term`);
    this.term = Number(term);
  }

  #resign(): void {
    this.term = undefined;
    // A goodbye might wait for ever on a connection that is cut off.
    this.#session?.connection.stream.destroy();
    this.#session = undefined;
  }
}
