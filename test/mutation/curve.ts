/** The curve with a memory. Every mutant checks the same signatures, which would be most of its cost. */
import { secp256k1 as real } from "@noble/curves/secp256k1.js";

function remembering(compute) {
  const results = new Map();
  return (...args) => {
    const name = args
      .map((arg) => (ArrayBuffer.isView(arg) ? Buffer.from(arg).toString("hex") : JSON.stringify(arg)))
      .join();
    if (!results.has(name)) results.set(name, compute(...args));
    return structuredClone(results.get(name));
  };
}

export const secp256k1 = {
  ...real,
  sign: remembering(real.sign),
  verify: remembering(real.verify),
  getPublicKey: remembering(real.getPublicKey),
  recoverPublicKey: remembering(real.recoverPublicKey),
  utils: { ...real.utils, isValidPublicKey: remembering(real.utils.isValidPublicKey) },
};
