/**
 * A job is the work of one proof, with bytes in and bytes out. Whoever runs it needs no archive, key or disk, and is
 * not trusted: the result is a proved span, which the fold verifies.
 *
 * @module
 */

import { ROUND_AIR } from "../../air/round/air.js";
import type { Checkpoint } from "../../recursion/history/checkpoint.js";
import { originCodec, PROOF_FIELDS, RELEASED_CHECKPOINT } from "../../recursion/history/checkpoint.js";
import type { Beginning, Task } from "../../recursion/history/programs.js";
import { type FoldOptions, proveTask } from "../../recursion/history/prover.js";
import { asDigest, asWords, type FoldState, type ProvedSpan } from "../../recursion/history/state.js";
import type { Lift, Step } from "../../recursion/history/steps.js";
import { HEADER_LIMIT } from "../../spec/9-network/hash.js";
import { MAX_PREFIX_BITS } from "../../spec/9-network/scheme.js";
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { bytesOfWords, wordsOfBytes } from "../../spec/support/bytes.js";
import {
  blob,
  type Codec,
  fieldDigest,
  format,
  list,
  malformed,
  optional,
  struct,
  uint,
  union,
} from "../../spec/support/codec.js";
import { counter, opening, shardPrefix } from "../network/protocol/parts.js";
import { MAX_PROOF_BYTES } from "../network/protocol/transactions.js";

/** One type, stored as another. */
function via<T, Stored>(
  codec: Codec<Stored>,
  store: (value: T) => Stored,
  load: (stored: Stored) => T,
): Codec<T> {
  return {
    write: (value, out) => codec.write(store(value), out),
    read: (input, what) => load(codec.read(input, what)),
  };
}

const number = via<Ext, number>(counter, ([value]) => value, embed);
const digest = via<readonly Ext[], Uint8Array>(fieldDigest, asDigest, asWords);
const flag = via<boolean, number>(uint(1, 1), Number, Boolean);

const state = struct<FoldState<Ext>>({
  rounds: number,
  cursor: number,
  scheme: digest,
  root: digest,
  history: digest,
  chain: digest,
});

const beginningFields = { genesis: digest, profile: number, to: state };
const span = struct<ProvedSpan>({ ...beginningFields, programs: digest, from: state, ...PROOF_FIELDS });

const segment = struct<Lift["segment"]>({
  oldRoot: optional(fieldDigest),
  newRoot: fieldDigest,
  index: counter,
  count: counter,
  shape: list(uint(1), ROUND_AIR.tables.length),
  proof: via<Uint32Array | undefined, Uint8Array>(
    blob(MAX_PROOF_BYTES),
    (words) => bytesOfWords(words ?? new Uint32Array()),
    (bytes) => (bytes.length % 4 === 0 ? wordsOfBytes(bytes) : malformed("a STARK is made of whole words")),
  ),
});

const path = list(fieldDigest, MAX_PREFIX_BITS);
const closing = { peaks: list(fieldDigest, Math.log2(HEADER_LIMIT)), closes: flag };
const onShard = { ...closing, prefix: shardPrefix, oldRoot: optional(fieldDigest), siblings: path };

const step = union<"kind", Step>("kind", {
  idle: closing,
  split: { ...onShard, schemeSiblings: path, witness: opening },
  lift: { ...onShard, newRoot: fieldDigest, opening, profileId: uint(1), segment },
});

const released = via<Checkpoint, Uint8Array>(
  blob(MAX_PROOF_BYTES),
  RELEASED_CHECKPOINT.encode,
  RELEASED_CHECKPOINT.decode,
);

export const JOB = format(
  { name: "fold job", code: 50 },
  1,
  union<"kind", Task>("kind", {
    begin: { before: struct<Beginning>(beginningFields), step },
    extend: { before: span, step },
    join: { left: span, right: span },
    adopt: { checkpoint: released, origin: originCodec },
  }),
);

export const SPAN = format({ name: "span", code: 51 }, 1, span);

/** No span's file is longer. */
export const MAX_SPAN_BYTES = 2 ** 18;

/** Throws a `Rejection` if the job is malformed or false. */
export async function runJob(job: Uint8Array, options: FoldOptions): Promise<Uint8Array> {
  return SPAN.encode(await proveTask(JOB.decode(job), options));
}
