/**
 * Reads a wallet's CBOR, strictly. `cborg` parses it, the specification's layout checks its shape, and encoding the
 * result must give the same bytes. That last step refuses every second spelling, such as a map out of order.
 *
 * @module
 */

import { encodeCbor } from "../../spec/10-wallets/cbor.js";
import type { CborLayout } from "../../spec/10-wallets/layout.js";
import { equalBytes } from "../../spec/primitives/bits.js";
import { malformed } from "../../spec/support/codec.js";
import { Rejection } from "../../spec/support/rejection.js";
import { messageOf } from "../network/protocol/errors.js";
import { type DecodeOptions, type Token, Tokenizer, tokensToObject } from "./cborg.js";

/** A proof with 256 junctions and 256 signers has half as many bytes, and a third as many items. */
export const MAX_CBOR_BYTES = 2 ** 16;
/** It bounds the depth too. */
const MAX_CBOR_ITEMS = 2048;

const TAGS = [39001, 39002, 39003, 39004, 39005, 39030, 39031, 39032, 39033, 39034];

const STRICT: DecodeOptions = {
  strict: true,
  allowIndefinite: false,
  allowUndefined: false,
  allowBigInt: true,
  useMaps: true,
  rejectDuplicateMapKeys: true,
  tags: Object.fromEntries(
    TAGS.map((tag) => [tag, (content: () => unknown) => ({ tag, content: content() })]),
  ),
};

class CountingTokenizer extends Tokenizer {
  #items = 0;

  override next(): Token {
    if (++this.#items > MAX_CBOR_ITEMS)
      throw new Rejection("limit", `CBOR is read up to ${MAX_CBOR_ITEMS} items`);
    return super.next();
  }
}

/** Throws a `Rejection` unless the bytes are the one encoding of a value of this layout. */
export function decodeCbor<T>(layout: CborLayout<T>, bytes: Uint8Array, what: string): T {
  if (bytes.length > MAX_CBOR_BYTES)
    throw new Rejection("limit", `CBOR is read up to ${MAX_CBOR_BYTES} bytes`);
  // Not a Buffer, whose slices would share its memory.
  const plain = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  let item: unknown;
  try {
    // Bytes that are left over fail the comparison below.
    item = tokensToObject(new CountingTokenizer(plain, STRICT), STRICT);
  } catch (error) {
    if (error instanceof Rejection) throw error;
    malformed(`${what} is not CBOR as wallets write it (${messageOf(error).slice(0, 200)})`);
  }
  const value = layout.fromItem(item, what);
  if (!equalBytes(encodeCbor(layout.toItem(value)), plain))
    malformed(`${what} is not encoded deterministically, or has bytes after its end`);
  return value;
}
