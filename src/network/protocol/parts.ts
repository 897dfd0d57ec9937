/**
 * The layouts that several of the network's formats share.
 *
 * @module
 */
import {
  type Committee,
  MAX_COMETBFT_KEY_BYTES,
  MAX_VALIDATORS,
  type Validator,
  type Vote,
} from "../../../spec/9-network/committee.js";
import { HEADER_LIMIT } from "../../../spec/9-network/hash.js";
import type { RootOpening } from "../../../spec/9-network/opening.js";
import { MAX_PREFIX_BITS, type Prefix } from "../../../spec/9-network/scheme.js";
import { PUBLIC_KEY_BYTES, SIGNATURE_BYTES } from "../../../spec/9-network/signatures.js";
import type { EpochRecord, Seal } from "../../../spec/9-network/trust-base.js";
import { formatBits, isBitString, parseBits } from "../../../spec/primitives/bits.js";
import {
  blob,
  bytes32,
  type Codec,
  fixed,
  list,
  malformed,
  optional,
  struct,
  uint,
  union,
} from "../../../spec/support/codec.js";

/** Under `sha256` a tree takes values of any length. A network bounds them, to bound its messages. */
export const MAX_VALUE_BYTES = 1024;

/** A proof carries the whole Trust Base, so this also bounds the work that a forged one can cause. */
export const MAX_EPOCHS = 4096;

export const MAX_SHARDS = 4096;

export const value = blob(MAX_VALUE_BYTES);
export const counter = uint(4, HEADER_LIMIT - 1);
export const publicKey = fixed(PUBLIC_KEY_BYTES);
export const signature = fixed(SIGNATURE_BYTES);

const prefixLength = uint(1, MAX_PREFIX_BITS);

/** Its length in one byte, then its bits left-aligned in three. */
export const shardPrefix: Codec<Prefix> = {
  write(bits, out) {
    prefixLength.write(bits.length, out);
    out.bytes(parseBits(bits, MAX_PREFIX_BITS));
  },
  read(input, what) {
    const [length, bits] = [prefixLength.read(input, what), input.bytes(MAX_PREFIX_BITS / 8, what)];
    if (!isBitString(bits, length, MAX_PREFIX_BITS)) malformed("a prefix has bits beyond its length");
    return formatBits(bits, length);
  },
};

export const opening = optional(
  union<"op", NonNullable<RootOpening>>("op", {
    OL: { key: bytes32, value },
    O: { depth: uint(1), region: bytes32, left: bytes32, right: bytes32 },
  }),
);

export const votes = list(
  struct<Omit<Vote, "countersignature">>({ signer: uint(1), signature }),
  MAX_VALIDATORS,
);

export const committee = struct<Committee>({
  threshold: uint(2),
  validators: list(
    struct<Validator>({ key: publicKey, engineKey: blob(MAX_COMETBFT_KEY_BYTES) }),
    MAX_VALIDATORS,
  ),
});

export const seal = struct<Seal>({
  alpha: counter,
  epoch: counter,
  round: counter,
  schemeCommitment: bytes32,
  globalRoot: bytes32,
  stateHash: bytes32,
  successor: optional(bytes32),
  votes,
});

export const trustBase = list(struct<EpochRecord>({ committee, handover: seal }), MAX_EPOCHS);
