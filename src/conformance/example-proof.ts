/**
 * A proof of the example AIR with all that its verifier holds, and that verifier.
 *
 * @module
 */
import { z } from "zod";
import type { Profile } from "../../air/profiles.js";
import { verifyOn, verifyStark } from "../../air/stark/verifier.js";
import { localBackend } from "../../fri/backends/local.js";
import { nativeMachine, Words } from "../../fri/transcript/native.js";
import { ProofReader } from "../../fri/transcript/reader.js";
import { packDigest } from "../../fri/transcript/words.js";
import { type Ext, embed } from "../../spec/primitives/extension.js";
import { rawWords } from "../../spec/primitives/sponge.js";
import { wordsOfBytes } from "../../spec/support/bytes.js";
import { EXAMPLE } from "./example-air.js";
import { arrayOf, bytes, hashName, hexBlob, integer, wordsShape } from "./shapes.js";

const bits = z.int().min(0).max(30);

export const exampleProof = z.object({
  profile: z.object({
    id: integer,
    hash: hashName,
    logBlowup: z.int().min(1).max(2),
    queries: z.int().min(1).max(1000),
    grinding: z.object({ lookup: bits, outOfDomain: bits, batching: bits, folding: bits, queries: bits }),
  }),
  key: bytes,
  shape: arrayOf(integer),
  publicValues: wordsShape,
  context: wordsShape,
  proof: hexBlob,
});

const firstProfile = exampleProof.shape.profile;

export const secondExampleProof = exampleProof.extend({
  profile: firstProfile.extend({
    version: z.literal(2),
    grinding: firstProfile.shape.grinding.extend({ constraints: bits }),
  }),
});

export type ExampleProof = z.output<typeof exampleProof | typeof secondExampleProof>;

/** The engine reads no profile's name. A profile of version 1 does not say so. */
export const asProfile = (profile: ExampleProof["profile"]): Profile => ({
  version: 1,
  ...profile,
  name: "default",
});

export function verifyExample({ profile, key, shape, publicValues, context, proof }: ExampleProof): void {
  verifyStark({
    profile: asProfile(profile),
    air: EXAMPLE.air,
    key: { root: rawWords(key), logHeights: [null, null, 5] },
    logHeights: shape,
    publicValues,
    context,
    proof: wordsOfBytes(proof),
  });
}

/** The verifier's protocol, once `tamper` has had the chance to watch its challenger or blunt its machine. */
export function verifyTampered(
  { profile, key, shape, publicValues, context, proof }: ExampleProof,
  tamper: (reader: ProofReader<Ext, Uint32Array>) => void,
): void {
  const reader = new ProofReader(
    nativeMachine(localBackend(), asProfile(profile), new Words(asProfile(profile), wordsOfBytes(proof))),
  );
  tamper(reader);
  const statement = {
    profile: asProfile(profile),
    air: EXAMPLE.air,
    logHeights: shape,
    key: packDigest(profile.hash, rawWords(key)),
    publicValues: publicValues.map(embed),
    context: context.map(embed),
  };
  verifyOn(reader.machine, statement, reader);
}
