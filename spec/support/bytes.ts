/**
 * Cursors over bytes, for the layouts of codec.ts.
 *
 * @module
 */
import { swap32IfBE, u8, u32 } from "@noble/hashes/utils.js";
import { Rejection } from "./rejection.js";

/** The words of a STARK or a digest. They alone are little-endian. */
export function bytesOfWords(words: Uint32Array): Uint8Array {
  return u8(swap32IfBE(words.slice()));
}

export function wordsOfBytes(bytes: Uint8Array): Uint32Array {
  if (bytes.length % 4 !== 0) throw new RangeError(`${bytes.length} bytes are not whole words`);
  return swap32IfBE(u32(new Uint8Array(bytes)));
}

export class Writer {
  private buffer = new Uint8Array(1024);
  private length = 0;

  byte(byte: number): this {
    this.reserve(1);
    this.buffer[this.length++] = byte;
    return this;
  }

  bytes(bytes: Uint8Array): this {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  finish(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const grown = new Uint8Array(2 * this.length + more);
    grown.set(this.buffer);
    this.buffer = grown;
  }
}

/** Reads untrusted bytes. It checks each length against what is left, so none can make it allocate more. */
export class Reader {
  private readonly source: Uint8Array;
  private at = 0;

  constructor(source: Uint8Array) {
    // Not a Buffer, whose views would be Buffers too.
    this.source = new Uint8Array(source.buffer, source.byteOffset, source.length);
  }

  get remaining(): number {
    return this.source.length - this.at;
  }

  /** `what` names the field in a rejection. */
  bytes(length: number, what: string): Uint8Array {
    return this.source.subarray(this.take(length, what), this.at);
  }

  copy(length: number, what: string): Uint8Array {
    return this.source.slice(this.take(length, what), this.at);
  }

  /** A big-endian number. */
  number(length: number, what: string): number {
    let value = 0;
    for (let at = this.take(length, what); at < this.at; at++) value = 256 * value + this.source[at];
    return value;
  }

  /** Takes the next byte if it is this one. */
  skip(byte: number): boolean {
    const isNext = this.source[this.at] === byte;
    if (isNext) this.at++;
    return isNext;
  }

  end(): void {
    if (this.remaining > 0)
      throw new Rejection("trailing-bytes", `${this.remaining} bytes follow the last field`);
  }

  /** Moves past so many bytes, and returns where they start. */
  private take(length: number, what: string): number {
    if (length > this.remaining) throw new Rejection("truncated", `the file ends inside ${what}`);
    this.at += length;
    return this.at - length;
  }
}
