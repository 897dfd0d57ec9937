/**
 * Recovering keys with libsecp256k1, which is some twenty times as fast as JavaScript. It is an optional package.
 *
 * @module
 */
import { createRequire } from "node:module";
import { type KeyRecovery, recoverKey } from "../../../../spec/10-wallets/recovery.js";

/** The specification's own recovery, where the package is absent or has no binary for this machine. */
export function fastestRecovery(
  log?: (line: string) => void,
  load: (name: string) => { ecdsaRecover: KeyRecovery } = createRequire(import.meta.url),
): KeyRecovery {
  try {
    // Not the package's main module, which would fall back on a JavaScript library of its own.
    return load("secp256k1/bindings.js").ecdsaRecover;
  } catch {
    log?.("the package secp256k1 does not load here, so signatures are checked in JavaScript, and slowly");
    return recoverKey;
  }
}
