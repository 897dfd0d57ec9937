/**
 * Parsers for arguments, and the options that several commands share.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { hexToBytes, utf8ToBytes } from "@noble/hashes/utils.js";
import { InvalidArgumentError, Option } from "commander";
import { PROFILES } from "../../air/profiles.js";
import { MAX_THREADS } from "../../fri/backends/pool.js";
import { defaultThreads } from "../../fri/backends/threads.js";
import { InputError } from "../base/input-error.js";

/** A parser for a whole number within bounds. */
export function integerArgument(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** A key or a digest: 64 hex digits, with or without `0x`. */
function bytes32Argument(text: string): Uint8Array {
  const digits = text.replace(/^0x/i, "");
  if (!/^[0-9a-f]*$/i.test(digits)) throw new InvalidArgumentError("Expected 64 hex digits.");
  if (digits.length !== 64) throw new InvalidArgumentError(`Expected 64 hex digits, not ${digits.length}.`);
  return hexToBytes(digits);
}

/** Commander turns a parser's `null` into an empty string, so the absent root stays a word until it is used. */
export type RootArgument = Uint8Array | "none";

export function rootArgument(text: string): RootArgument {
  return text.toLowerCase() === "none" ? "none" : bytes32Argument(text);
}

/** The root that an option names: `null` for the absent root, `undefined` if the option was not given. */
export function rootFromArgument(argument: RootArgument | undefined): Uint8Array | null | undefined {
  return argument === "none" ? null : argument;
}

/** A value of any length in hex, or `none`. */
export function valueArgument(text: string): Uint8Array | "none" {
  if (text.toLowerCase() === "none") return "none";
  if (/^(0x)?([0-9a-f]{2})*$/i.test(text) && text !== "") return hexToBytes(text.replace(/^0x/i, ""));
  throw new InvalidArgumentError("Expected whole bytes in hex, or none.");
}

/** The key that an argument names: in hex, or as text under `--hash-keys`. */
export function keyFromArgument(text: string, { hashKeys }: { hashKeys?: boolean }): Uint8Array {
  if (hashKeys) return sha256(utf8ToBytes(text));
  try {
    return bytes32Argument(text);
  } catch {
    throw new InputError("a key is 64 hex digits; if it is text, use --hash-keys");
  }
}

export function suiteOption(description = "the tree's hash suite"): Option {
  return new Option("--suite <name>", description).choices(["poseidon2", "sha256"]);
}

export function profileOption(description = "the STARK's parameters"): Option {
  return new Option("--profile <name>", description).choices(Object.keys(PROFILES));
}

export function threadsOption(): Option {
  return new Option("--threads <n>", "threads to prove on")
    .argParser(integerArgument(1, MAX_THREADS))
    .default(defaultThreads(), "one for each core");
}

export function backendOption(): Option {
  return new Option("--backend <kind>", "WebAssembly SIMD, or plain JavaScript; the proof is the same")
    .choices(["simd", "plain"])
    .default("simd");
}

export function minRoundOption(): Option {
  return new Option("--min-round <n>", "take no proof of an earlier round").argParser(
    integerArgument(0, 2 ** 30 - 1),
  );
}
