/**
 * An append-only sequence of records in a folder. Each file is named for the position of its first record, so only
 * the last one ever changes.
 *
 * ```text
 * record   its length (4 bytes) ‖ the length with every bit flipped ‖ its bytes, which end in a checksum
 * ```
 *
 * The second length tells a write that a crash cut short, which nobody was told of, from damage.
 *
 * @module
 */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { type FileHandle, open, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { Mutex } from "../../../../fri/support/mutex.js";
import { Damaged } from "../../../base/damaged.js";
import { makeFolder, syncFolder } from "../../../base/disk.js";
import { CHECKSUM_BYTES } from "./checksum.js";

const HEADER_BYTES = 8;
const PROBE_BYTES = 65_536;

const isBlank = (bytes: Uint8Array): boolean => bytes.every((byte) => byte === 0);

/** The whole records of a file, and where they end. After a power cut the rest may be missing, or read as zeros. */
function recordsIn(file: Buffer, path: string): { records: Uint8Array[]; end: number } {
  const records: Uint8Array[] = [];
  let end = 0;
  while (end + HEADER_BYTES <= file.length) {
    const length = file.readUInt32BE(end);
    if (~file.readUInt32BE(end + 4) >>> 0 !== length) {
      if (isBlank(file.subarray(end + HEADER_BYTES))) break;
      throw new Damaged(`${path} is damaged at byte ${end}`);
    }
    const next = end + HEADER_BYTES + length;
    if (next > file.length || isBlank(file.subarray(next - CHECKSUM_BYTES))) break;
    // A copy, so that one record does not keep its whole file in memory.
    records.push(new Uint8Array(file.subarray(end + HEADER_BYTES, next)));
    end = next;
  }
  return { records, end };
}

export class Segments {
  readonly folder: string;
  /** The position of the next record. */
  length = 0;
  readonly #fileBytes: number;
  /** The position at which each file starts. */
  readonly #starts: number[];
  readonly #turns = new Mutex();
  /** The last file, once it is open for writing, and where its records end. */
  #file: FileHandle | undefined;
  #end = 0;

  /** Reads the last file, and writes nothing. A new file is begun when one has `fileBytes`. */
  constructor(folder: string, fileBytes: number) {
    this.folder = folder;
    this.#fileBytes = fileBytes;
    const names = existsSync(folder) ? readdirSync(folder).filter((name) => /^\d{12}$/.test(name)) : [];
    this.#starts = names.sort().map(Number);
    const last = this.#starts.at(-1);
    if (last === undefined) return;
    const { records, end } = recordsIn(readFileSync(this.#path(last)), this.#path(last));
    [this.length, this.#end] = [last + records.length, end];
  }

  /** The position of the oldest record that is kept. */
  get first(): number {
    return this.#starts[0] ?? 0;
  }

  async *read(from: number): AsyncGenerator<Uint8Array> {
    if (from > this.length || from < this.first) throw new Damaged(`${this.folder} has no entry ${from}`);
    if (from === this.length) return;
    for (const [i, start] of this.#starts.entries()) {
      const next = this.#starts[i + 1] ?? this.length;
      if (next <= from) continue;
      const { records } = recordsIn(await readFile(this.#path(start)), this.#path(start));
      if (records.length < next - start) {
        throw new Damaged(`${this.folder} lacks the entries from ${start + records.length} to ${next - 1}`);
      }
      yield* records.slice(Math.max(0, from - start), next - start);
    }
  }

  /** Resolves with the record's position, once it is on the disk. */
  append(record: Uint8Array): Promise<number> {
    const framed = Buffer.concat([new Uint8Array(HEADER_BYTES), record]);
    framed.writeUInt32BE(record.length, 0);
    framed.writeUInt32BE(~record.length >>> 0, 4);
    return this.#turns.run(async () => {
      await this.#write(framed);
      this.#end += framed.length;
      return this.length++;
    });
  }

  /** Throws unless the disk takes a record of some size. */
  probe(): Promise<void> {
    return this.#turns.run(async () => {
      await this.#write(Buffer.alloc(PROBE_BYTES));
      await this.#file?.truncate(this.#end);
    });
  }

  /** Deletes the files that hold only records before this position. */
  dropBefore(position: number): Promise<void> {
    return this.#turns.run(async () => {
      while (this.#starts.length > 1 && this.#starts[1] <= position) {
        await rm(this.#path(this.#starts[0]), { force: true });
        this.#starts.shift();
      }
    });
  }

  close(): Promise<void> {
    return this.#turns.run(() => this.#closeFile());
  }

  async #write(bytes: Buffer): Promise<void> {
    try {
      const file = await this.#lastFile();
      for (let done = 0; done < bytes.length; ) {
        done += (await file.write(bytes, done, bytes.length - done, this.#end + done)).bytesWritten;
      }
      await file.datasync();
    } catch (error) {
      await this.#file?.truncate(this.#end).catch(() => {});
      await this.#closeFile().catch(() => {});
      throw error;
    }
  }

  async #lastFile(): Promise<FileHandle> {
    if (this.#starts.length === 0 || this.#end >= this.#fileBytes) {
      await this.#closeFile();
      makeFolder(this.folder);
      await (await open(this.#path(this.length), "w")).close();
      syncFolder(this.folder);
      this.#starts.push(this.length);
      this.#end = 0;
    }
    if (this.#file === undefined) {
      this.#file = await open(this.#path(this.#starts[this.#starts.length - 1]), "r+");
      // Whatever a crash or a failed write left.
      await this.#file.truncate(this.#end);
    }
    return this.#file;
  }

  async #closeFile(): Promise<void> {
    const file = this.#file;
    this.#file = undefined;
    await file?.close();
  }

  #path(start: number): string {
    return join(this.folder, String(start).padStart(12, "0"));
  }
}
