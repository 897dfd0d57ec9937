/**
 * LMDB trusts its files, and maps them into memory. A page that the file lacks, or that a full disk cannot supply,
 * ends the process with SIGBUS and no message. So we look at both files before it does.
 *
 * @module
 */
import { spawnSync } from "node:child_process";
import { closeSync, fstatSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { endianness } from "node:os";
import { join } from "node:path";

export const DATA_FILE = "data.mdb";

/** More than the table of readers takes. */
const LOCK_BYTES = 16_384;

/** Where each of the two header pages has its fields, on a 64-bit machine. */
const HEADER = { magic: 0x18, pageBytes: 0x30, lastPage: 0x90, end: 0x98 };
const MAGIC = 0xbeefc0de;
const KNOWS_THE_HEADER = endianness() === "LE" && process.arch.endsWith("64");

/** Reads every entry, and the list of free pages, which only a write does. It changes nothing. */
const TRIAL = `
const { open, ABORT } = require(process.argv[1]);
const db = open({ path: process.argv[2], noSubdir: false, encoding: "binary", keyEncoding: "binary", overlappingSync: false });
for (const entry of db.getRange());
db.transactionSync(() => (db.putSync(Buffer.of(0), Buffer.alloc(1 << 16)), ABORT));`;

/** LMDB would make this file sparse, and find out that the disk is full only when it touches a page. */
export function allocateLockFile(folder: string): void {
  const path = join(folder, "lock.mdb");
  // One that is in use is left alone: closing it would drop this process's locks on it.
  if (statSync(path, { throwIfNoEntry: false })?.blocks) return;
  writeFileSync(path, new Uint8Array(LOCK_BYTES), { flag: "a" });
}

/** What is wrong with the store's file, as far as its length and its header show. */
export function faultOfDataFile(folder: string): string | undefined {
  const path = join(folder, DATA_FILE);
  if (!KNOWS_THE_HEADER || !statSync(path, { throwIfNoEntry: false })?.size) return undefined;
  const descriptor = openSync(path, "r");
  try {
    const headerAt = (position: number): Buffer => {
      const header = Buffer.alloc(HEADER.end);
      readSync(descriptor, header, 0, header.length, position);
      return header;
    };
    const first = headerAt(0);
    const pageBytes = first.readUInt32LE(HEADER.pageBytes);
    const headers = [first, headerAt(pageBytes)];
    if (pageBytes < HEADER.end || headers.some((header) => header.readUInt32LE(HEADER.magic) !== MAGIC)) {
      return `${DATA_FILE} does not begin with a store's header`;
    }
    const pages = 1 + Math.max(...headers.map((header) => Number(header.readBigUInt64LE(HEADER.lastPage))));
    // After the header, since a writer may be making the file longer.
    const { size } = fstatSync(descriptor);
    if (size >= pages * pageBytes || (size % pageBytes === 0 && survivesTrial(folder))) return undefined;
    return `${DATA_FILE} is cut short: it has ${size} of ${pages * pageBytes} bytes`;
  } finally {
    closeSync(descriptor);
  }
}

/** A sound file may lack pages at its end that were freed before they were written. Another process finds out. */
function survivesTrial(folder: string): boolean {
  const lmdb = createRequire(import.meta.url).resolve("lmdb");
  return spawnSync(process.execPath, ["-e", TRIAL, lmdb, folder], { stdio: "ignore" }).status === 0;
}
