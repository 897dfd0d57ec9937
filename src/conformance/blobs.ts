/**
 * A proof is too long to spell out in every case that damages it. It is stored once, beside the JSON, and a
 * case names the file and lists its changes.
 *
 * @module
 */
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { InputError } from "../input-error.js";
import { bytes } from "./shapes.js";

const patch = z.object({ offset: z.int().min(0), remove: z.int().min(0), insert: bytes });
type Patch = z.output<typeof patch>;

/** A bare name, so that a vector file cannot reach outside its folder. */
export const reference = z.object({
  file: z.string().regex(/^[a-z0-9][a-z0-9.-]*$/),
  patches: z.array(patch),
});
export type Reference = z.output<typeof reference>;

/** Applies the patches in order, each to the result of the last. */
export function applyPatches(base: Uint8Array, patches: readonly Patch[]): Uint8Array {
  return patches.reduce((content, { offset, remove, insert }) => {
    if (offset + remove > content.length) throw new InputError("a patch reaches past the end of its file");
    return concatBytes(content.subarray(0, offset), insert, content.subarray(offset + remove));
  }, base);
}

/** The shortest way to write the bytes as patches on one of the files, if that beats spelling them out. */
export function nearest(files: ReadonlyMap<string, Uint8Array>, target: Uint8Array): Reference | undefined {
  const cost = ({ patches }: Reference): number =>
    patches.reduce((total, { insert }) => total + 32 + insert.length, 64);
  return [...files]
    .map(([file, base]) => ({ file, patches: patchesBetween(base, target) }))
    .filter((candidate) => cost(candidate) < target.length)
    .sort((a, b) => cost(a) - cost(b))[0];
}

/** One patch for each run of changed bytes; if the length changes, one for all between the common ends. */
function patchesBetween(base: Uint8Array, target: Uint8Array): Patch[] {
  if (base.length !== target.length) {
    const shared = Math.min(base.length, target.length);
    let [head, tail] = [0, 0];
    while (head < shared && base[head] === target[head]) head++;
    while (head + tail < shared && base.at(-1 - tail) === target.at(-1 - tail)) tail++;
    const insert = target.subarray(head, target.length - tail);
    return [{ offset: head, remove: base.length - head - tail, insert }];
  }
  const patches: Patch[] = [];
  for (let end = 0; end < base.length; end++) {
    const offset = end;
    while (base[end] !== target[end]) end++;
    if (end > offset) patches.push({ offset, remove: end - offset, insert: target.subarray(offset, end) });
  }
  return patches;
}

/** The input with each reference replaced by the hex that it stands for. */
export async function resolveBlobs(
  input: Readonly<Record<string, unknown>>,
  read: (file: string) => Promise<Uint8Array>,
): Promise<Record<string, unknown>> {
  const resolved = { ...input };
  for (const [field, value] of Object.entries(input)) {
    if (typeof value !== "object" || value === null || !("file" in value)) continue;
    const { data } = reference.safeParse(value);
    if (data === undefined) throw new InputError(`${field} must name a file in the same folder, and patches`);
    resolved[field] = bytesToHex(applyPatches(await read(data.file), data.patches));
  }
  return resolved;
}
