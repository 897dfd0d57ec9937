/**
 * What a wallet network adds to each round: its time, and in each vote a countersignature on Unicity's
 * certificate. That is given with the vote, travels in it and is checked with it, so the same rule governs both.
 *
 * @module
 */
import { type Committee, MAX_VALIDATORS, type Vote, vote } from "../../../spec/9-network/committee.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import type { Prefix } from "../../../spec/9-network/scheme.js";
import type { ShardRoot } from "../../../spec/9-network/shard-tree.js";
import {
  committeeOf,
  roundMessage,
  type Seal,
  type SealedStatement,
  type TrustBase,
} from "../../../spec/9-network/trust-base.js";
import { sealDigest, type WalletCertificate } from "../../../spec/10-wallets/certificate.js";
import { RECOVERABLE_BYTES, recoversTo, signRecoverably } from "../../../spec/10-wallets/recovery.js";
import {
  nodeIdOf,
  type RoundTiming,
  type TimedState,
  unsignedCertificate,
} from "../../../spec/10-wallets/sealing.js";
import { type Codec, fixed, list, malformed, root, struct, uint } from "../../../spec/support/codec.js";
import { Rejection } from "../../../spec/support/rejection.js";
import { MAX_SHARDS, seal, shardPrefix } from "./parts.js";

/** No round and no network's number starts with this byte. Its low bits are the version of what follows. */
const MARK = 0x81;

/**
 * A layout that starts with a counter, and what a wallet network puts before it: the mark, and one more field.
 * Other networks' bytes stay as they are.
 */
export function marked<T, Extra>(
  plain: Codec<T>,
  extra: Codec<Extra>,
  extraOf: (value: T) => Extra | undefined,
  join: (value: T, extra: Extra) => T,
): Codec<T> {
  return {
    write(value, out) {
      const more = extraOf(value);
      if (more !== undefined) extra.write(more, out.byte(MARK));
      plain.write(value, out);
    },
    read(input, what) {
      if (!input.skip(MARK)) return plain.read(input, what);
      const more = extra.read(input, what);
      return join(plain.read(input, what), more);
    },
  };
}

export const unixTime = uint(4);

export const roundTiming = struct<RoundTiming>({
  time: unixTime,
  previousTime: unixTime,
  left: list(struct<ShardRoot>({ prefix: shardPrefix, root }), MAX_SHARDS),
});

/** A seal beside its state. In a key's proof or a Trust Base a seal goes without its countersignatures. */
export const countersignedSeal = marked<Seal, readonly Uint8Array[]>(
  seal,
  list(fixed(RECOVERABLE_BYTES), MAX_VALIDATORS),
  ({ votes }) =>
    votes[0]?.countersignature ? votes.flatMap((each) => each.countersignature ?? []) : undefined,
  (plain, signatures) => {
    if (signatures.length === 0 || signatures.length !== plain.votes.length) {
      malformed("a seal has a countersignature for each vote, or no list of them");
    }
    return { ...plain, votes: plain.votes.map((each, i) => ({ ...each, countersignature: signatures[i] })) };
  },
);

interface DecidedState {
  readonly state: TimedState;
  readonly statement: SealedStatement;
}

/** What validators countersign; nothing on another network. */
function digestOf(genesis: Genesis, { state, statement }: DecidedState): Uint8Array | undefined {
  if (genesis.walletNetwork === undefined) return undefined;
  return sealDigest(unsignedCertificate(genesis, state, statement).seal);
}

/** A validator's whole vote on a round, if it is on the committee. It is for a round that is decided for good. */
export function roundVote(
  genesis: Genesis,
  committee: Committee,
  decided: DecidedState,
  secretKey: Uint8Array,
): Vote | undefined {
  const cast = vote(committee, roundMessage(genesis, decided.statement), secretKey);
  const digest = cast && digestOf(genesis, decided);
  return cast && digest ? { ...cast, countersignature: signRecoverably(digest, secretKey) } : cast;
}

/** For votes that have been verified. Otherwise one validator's bad countersignature would spoil every proof of a round. */
export function checkCountersignatures(
  genesis: Genesis,
  { validators }: Committee,
  decided: DecidedState,
  votes: readonly Vote[],
): void {
  const digest = digestOf(genesis, decided);
  for (const { signer, countersignature } of votes) {
    const holds =
      digest && countersignature
        ? recoversTo(countersignature, digest, validators[signer].key)
        : digest === undefined && countersignature === undefined;
    if (!holds) throw new Rejection("signature", `the vote of validator ${signer} is not duly countersigned`);
  }
}

/** The certificate that wallets get for a shard, from a verified state. Nobody has signed that of round 0. */
export function walletCertificateOf(
  genesis: Genesis,
  { state, seal, trustBase }: { state: TimedState; seal: Seal | null; trustBase: TrustBase },
  prefix?: Prefix,
): WalletCertificate {
  if (seal === null)
    return unsignedCertificate(genesis, state, { round: 0, epoch: 0, stateHash: genesis.digest }, prefix);
  const certificate = unsignedCertificate(genesis, state, seal, prefix);
  const { validators } = committeeOf(genesis, trustBase, seal.epoch);
  const signatures = new Map<string, Uint8Array>();
  for (const { signer, countersignature } of seal.votes) {
    if (countersignature !== undefined) signatures.set(nodeIdOf(validators[signer].key), countersignature);
  }
  return { ...certificate, seal: { ...certificate.seal, signatures } };
}
