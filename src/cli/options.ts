/**
 * Parsers for arguments, and the options that several commands share.
 *
 * @module
 */
import { availableParallelism } from "node:os";
import { hexToBytes } from "@noble/hashes/utils.js";
import { InvalidArgumentError, Option } from "commander";

/** A parser for a whole number within bounds. */
export function integer(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** A key or a digest: 64 hex digits, with or without `0x`. */
export function bytes32(text: string): Uint8Array {
  const digits = text.replace(/^0x/i, "");
  if (!/^[0-9a-f]*$/i.test(digits)) throw new InvalidArgumentError("Expected 64 hex digits.");
  if (digits.length !== 64) throw new InvalidArgumentError(`Expected 64 hex digits, not ${digits.length}.`);
  return hexToBytes(digits);
}

/** Commander turns a parser's `null` into an empty string, so the absent root stays a word until it is used. */
export type RootArgument = Uint8Array | "none";

export function rootArgument(text: string): RootArgument {
  return text.toLowerCase() === "none" ? "none" : bytes32(text);
}

/** The root that an option names: `null` for the absent root, `undefined` if the option was not given. */
export function rootOf(argument: RootArgument | undefined): Uint8Array | null | undefined {
  return argument === "none" ? null : argument;
}

export function suiteOption(): Option {
  return new Option("--suite <name>", "the tree's hash suite").choices(["poseidon2", "sha256"]);
}

export function profileOption(): Option {
  const names = ["default", "small", "grind", "sha256", "blake3"];
  return new Option("--profile <name>", "the STARK's parameters").choices(names);
}

export function threadsOption(): Option {
  return new Option("--threads <n>", "threads to prove on")
    .argParser(integer(1, 256))
    .default(availableParallelism(), "one for each core");
}

export function backendOption(): Option {
  return new Option("--backend <kind>", "WebAssembly SIMD, or plain JavaScript; the proof is the same")
    .choices(["simd", "plain"])
    .default("simd");
}
