/**
 * What the stored tree asks of a database: an ordered map from bytes to bytes, with atomic updates.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";

/** A value of `null` deletes the key. */
export type Write = (key: Uint8Array, value: Uint8Array | null) => void;

export interface Store {
  /** A copy of the value, which the caller may keep. */
  get(key: Uint8Array): Uint8Array | undefined;
  /** The entries whose keys start with the prefix, in order. */
  scan(prefix: Uint8Array): Iterable<[key: Uint8Array, value: Uint8Array]>;
  /**
   * Runs `change` while nobody else can write. When this returns, all its writes are durable; if it throws,
   * none is made. It reads the latest update of any process, but must not count on reading its own writes.
   */
  update(change: (write: Write) => void): void;
  /** A view that reads the store as it is now, whatever is written later, until the view is closed. */
  snapshot(): Store;
  close(): Promise<void>;
}

/** A store that lasts as long as the object does. */
export function memoryStore(): Store {
  return storeIn(new Map());
}

/** The keys are in hex, which sorts as the bytes do. */
function storeIn(entries: Map<string, Uint8Array>): Store {
  return {
    get: (key) => entries.get(bytesToHex(key))?.slice(),
    scan(prefix) {
      const start = bytesToHex(prefix);
      const found: [string, Uint8Array][] = [];
      for (const entry of entries) if (entry[0].startsWith(start)) found.push(entry);
      return found
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([key, value]) => [hexToBytes(key), value.slice()]);
    },
    update(change) {
      const writes: [string, Uint8Array | null][] = [];
      change((key, value) => writes.push([bytesToHex(key), value && new Uint8Array(value)]));
      for (const [key, value] of writes) {
        if (value === null) entries.delete(key);
        else entries.set(key, value);
      }
    },
    snapshot: () => storeIn(new Map(entries)),
    close: async () => {},
  };
}
