/**
 * How values are written in the vector files. Each shape reads JSON, writes it, and describes it in the
 * published schema. None judges a length or a range: an invalid case must still be well-formed JSON.
 *
 * @module
 */
import { bytesToHex, hexToBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import type { Opcode } from "../../spec/3-transcripts/round.js";
import type { Ext } from "../../spec/primitives/extension.js";

/** Names a shape in the published schema. */
export const NAMES = z.registry<{ id?: string; description: string }>();

export function named<Shape extends z.ZodType>(id: string, description: string, shape: Shape): Shape {
  NAMES.add(shape, { id, description });
  return shape;
}

function hexCodec(): z.ZodType<Uint8Array, string> {
  // Not a pattern of digit pairs, on which some regular expression engines run out of stack.
  const digits = z.string().regex(/^[0-9a-f]*$/, "expected lower-case hex");
  const hex = digits.refine((text) => text.length % 2 === 0, "expected an even number of hex digits");
  const array = z.custom<Uint8Array>((value) => value instanceof Uint8Array);
  return z.codec(hex, array, { decode: (text) => hexToBytes(text), encode: (value) => bytesToHex(value) });
}

export const bytes = named("bytes", "Bytes, in lower-case hex.", hexCodec());

/** Bytes that may be long: see blobs.ts. Only as a direct field of an input. */
export const hexBlob = named(
  "blob",
  "Bytes in hex, or a file beside this one with patches applied.",
  hexCodec(),
);

export const integer = named("integer", "An integer, not always within its range.", z.int());

export function arrayOf<Item>(item: z.ZodType<Item>): z.ZodType<readonly Item[]> {
  return z.array(item);
}

export const wordsShape = named(
  "words",
  "Field elements, as integers and not in Montgomery form.",
  arrayOf(integer),
);

export const ext = named(
  "extension",
  "An element of the extension field: the coefficients of 1, x, x² and x³.",
  z.array(integer).length(4) as z.ZodType as z.ZodType<Ext>,
);

export const hashName = z.enum(["poseidon2", "sha256", "blake3"]);

export const hexRoot = named("root", "A digest, or null for the empty tree.", bytes.nullable());

export const binding = named("binding", "A key and its value.", z.object({ key: bytes, value: bytes }));

const unknownOpcode = z.object({ op: z.string().regex(/^(?:[^SOLN].*|[SLN].+|O[^L].*|OL.+)$/) });

export const opcode = named(
  "opcode",
  "One step of a transcript. An invalid case may hold an opcode that does not exist.",
  z.union([
    z.object({ op: z.literal("S"), digest: bytes }),
    z.object({ op: z.literal("O"), depth: integer, region: bytes, left: bytes, right: bytes }),
    z.object({ op: z.literal("OL"), key: bytes, value: bytes }),
    z.object({ op: z.literal("L") }),
    z.object({ op: z.literal("N"), depth: integer }),
    unknownOpcode,
  ]) as z.ZodType as z.ZodType<Opcode>,
);

const steps = named(
  "steps",
  "The junctions of a path, from the leaf towards the root.",
  arrayOf(z.object({ depth: integer, sibling: bytes })),
);

export const certificate = named(
  "certificate",
  "A path and the leaf where it ends, or null for the empty certificate.",
  z.object({ steps, terminal: binding }).nullable(),
);

/** The output of a group whose only question is whether the input is valid. Its `answer` need return nothing. */
export const nothing: z.ZodType<unknown> = z.object({});
