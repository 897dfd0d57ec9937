/**
 * A proof is too long to spell out in every case that damages it. It is stored once, beside the JSON, and a
 * case names the file and lists its changes.
 *
 * @module
 */
import { bytesToHex, concatBytes } from "@noble/hashes/utils.js";
import { z } from "zod";
import { InputError } from "../base/input-error.js";
import { bytes } from "./shapes.js";

const patch = z.object({ offset: z.int().min(0), remove: z.int().min(0), insert: bytes });
type Patch = z.output<typeof patch>;

/** A bare name, so that a vector file cannot reach outside its folder. */
export const reference = z.object({
  file: z.string().regex(/^[a-z0-9][a-z0-9.-]*$/),
  patches: z.array(patch),
});
type Reference = z.output<typeof reference>;

/** Applies the patches in order, each to the result of the last. */
export function applyPatches(base: Uint8Array, patches: readonly Patch[]): Uint8Array {
  return patches.reduce((content, { offset, remove, insert }) => {
    if (offset + remove > content.length) throw new InputError("a patch reaches past the end of its file");
    return concatBytes(content.subarray(0, offset), insert, content.subarray(offset + remove));
  }, base);
}

/** The shortest way to write the bytes as patches on one of the files, if that is far shorter than they are. */
export function nearest(files: ReadonlyMap<string, Uint8Array>, target: Uint8Array): Reference | undefined {
  return [...files]
    .map(([file, base]) => ({ file, patches: patchesBetween(base, target) }))
    .filter(({ patches }) => costOf(patches) < target.length / 2)
    .sort((a, b) => costOf(a.patches) - costOf(b.patches))[0];
}

/**
 * One patch for each run of changed bytes. If the lengths differ, bytes were inserted or removed: at one of
 * the first few places where the two part, or at the end, whichever leaves the least to patch.
 */
function patchesBetween(base: Uint8Array, target: Uint8Array): Patch[] {
  if (base.length === target.length) return runsBetween(base, target);
  const shared = Math.min(base.length, target.length);
  const partings = runsBetween(base.subarray(0, shared), target.subarray(0, shared), 4);
  const options = [...partings.map(({ offset }) => offset), shared].map((offset) => {
    const insert = target.subarray(offset, offset + target.length - shared);
    const splice = { offset, remove: base.length - shared, insert };
    return [splice, ...runsBetween(applyPatches(base, [splice]), target)];
  });
  return options.sort((a, b) => costOf(a) - costOf(b))[0];
}

function runsBetween(base: Uint8Array, target: Uint8Array, most = Number.POSITIVE_INFINITY): Patch[] {
  const patches: Patch[] = [];
  for (let end = 0; end < base.length && patches.length < most; end++) {
    const offset = end;
    while (base[end] !== target[end]) end++;
    if (end > offset) patches.push({ offset, remove: end - offset, insert: target.subarray(offset, end) });
  }
  return patches;
}

/** About as many bytes as the JSON could have spelled out in their place. */
function costOf(patches: readonly Patch[]): number {
  return patches.reduce((total, { insert }) => total + 32 + insert.length, 64);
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
