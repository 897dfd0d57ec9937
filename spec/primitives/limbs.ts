/**
 * 32 bytes as nine field elements: from the top, eight limbs of 30 bits and one of 16. A limb is
 * always below p, so the packing is injective.
 *
 * @module
 */

export const LIMB_WIDTHS: readonly number[] = [30, 30, 30, 30, 30, 30, 30, 30, 16];
export const LIMBS = LIMB_WIDTHS.length;

export function limbs(bytes: Uint8Array): number[] {
  if (bytes.length !== 32) throw new RangeError(`limbs are cut from 32 bytes, not ${bytes.length}`);
  let [next, held, heldBits] = [0, 0, 0];
  return LIMB_WIDTHS.map((width) => {
    for (; heldBits < width; heldBits += 8) held = held * 256 + bytes[next++];
    heldBits -= width;
    const limb = Math.floor(held / (1 << heldBits));
    held -= limb * (1 << heldBits);
    return limb;
  });
}
