/**
 * A prover of the example AIR that can be told to cheat in one way. All else in its proof is honest, so only
 * the check meant for that cheat can notice.
 *
 * @module
 */
import type { Witness } from "../../air/engine/instance.js";
import type { Profile } from "../../air/profiles.js";
import { proveOn } from "../../air/stark/prover.js";
import { localBackend } from "../../fri/backends/local.js";
import { spongeOn } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { type Ext, embed, extension, ONE } from "../../spec/primitives/extension.js";
import { EXAMPLE } from "./example-air.js";

export interface Cheat {
  /** Does one bit less work than is due for this nonce, counted from 0. */
  readonly shirks?: number;
  /**
   * Adds 1 to this opened value, counted back from the last, which is −1. Version 2 opens no value that goes unread,
   * so there the one before it makes up for that in the constraints.
   */
  readonly misstates?: number;
}

class Forger extends ProofWriter {
  cheat: Cheat = {};
  #nonces = 0;
  #hasOpened = false;

  override async grind(bits: number): Promise<void> {
    if (this.#nonces++ !== this.cheat.shirks) return super.grind(bits);
    const sampleAfter = (nonce: number): number =>
      spongeOn(this.backend).permute(this.challenger.opening([embed(nonce)]))[0][0];
    let nonce = 0;
    while (sampleAfter(nonce) % 2 ** bits !== 2 ** (bits - 1)) nonce++;
    this.send([embed(nonce)]);
    this.challenger.sample();
  }

  /** The opened values are the first message of more than one element. */
  override send(message: readonly Ext[]): void {
    const at = this.#hasOpened || message.length === 1 ? undefined : this.cheat.misstates;
    this.#hasOpened ||= message.length > 1;
    const sent = [...message];
    if (at !== undefined) {
      const i = message.length + at;
      sent[i] = extension.add(sent[i], ONE);
      if (this.config.version > 1) sent[i - 1] = extension.sub(sent[i - 1], [0, 1, 0, 0]);
    }
    super.send(sent);
  }
}

export function proveExample(
  profile: Profile,
  witness: Witness,
  context: readonly number[],
  cheat: Cheat = {},
): Promise<Uint32Array> {
  const backend = localBackend();
  return backend.exclusive(async () => {
    const writer = Object.assign(new Forger(backend, profile), { cheat });
    await proveOn(writer, { profile, instance: EXAMPLE, witness, context, backend });
    return writer.finish();
  });
}
