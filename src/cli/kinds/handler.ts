/**
 * What `verify` and `inspect` ask of the code for each kind of file.
 *
 * @module
 */
import type { ProfileName } from "../../../air/profiles.js";
import type { SoundSuite } from "../../../spec/1-hashing/suites.js";
import type { LeastBits } from "../../verifiers/bits.js";
import type { Report } from "../report.js";

/** What the user expects of a file, by the name of its flag. A root of `null` is the absent root. */
export interface Expectations extends LeastBits {
  old?: Uint8Array | null;
  new?: Uint8Array | null;
  root?: Uint8Array | null;
  key?: Uint8Array;
  /** `null` expects the key to be absent. */
  value?: Uint8Array | null;
  suite?: SoundSuite;
  profile?: ProfileName;
  /** The path of a genesis file. */
  genesis?: string;
  /** The path of a trust-base.json. */
  trustBase?: string;
  /** The hash of the transaction that spent a state; `null` expects the state to be unspent. */
  transaction?: Uint8Array | null;
  minRound?: number;
  /** The path of a file that `net certify` keeps. */
  knowledge?: string;
}

/** `json` holds the fields of the kind; the commands add `kind`, and `verify` adds `valid`. */
export interface KindReport extends Report {
  json: object;
}

export interface KindHandler {
  /** The flags that `verify` checks for this kind. A file is not accepted with any other. */
  checks: readonly (keyof Expectations)[];
  /** Throws a `Rejection` unless the file is valid and meets the expectations. */
  verify(bytes: Uint8Array, expected: Expectations): KindReport | Promise<KindReport>;
  /** Describes the file, without judging it. */
  inspect(bytes: Uint8Array): KindReport | Promise<KindReport>;
}
