/** The released checkpoint among the samples, and the task that adopts it. */
import { readFileSync } from "node:fs";
import { decodeCheckpoint } from "../../recursion/history/checkpoint.js";
import { RELEASED_PROGRAM_KEYS, releasedStateDigest } from "../../recursion/history/released.js";
import { asWords, nativeSponge, stateAfter } from "../../recursion/history/state.js";
import { embed } from "../../spec/primitives/extension.js";
import { parseGenesis } from "../../src/network/protocol/genesis.js";

const sample = (name) => new Uint8Array(readFileSync(new URL(`../released/0.1/${name}`, import.meta.url)));

export const releasedGenesis = parseGenesis(sample("net/genesis.json"));
export const releasedFile = sample("history.checkpoint");

const checkpoint = decodeCheckpoint(releasedFile);
export const adoption = { kind: "adopt", checkpoint, origin: releasedGenesis };

const { alpha, genesisDigest, rounds, program } = checkpoint;
const stated = releasedStateDigest(
  nativeSponge(),
  embed(alpha),
  asWords(genesisDigest),
  stateAfter(rounds, checkpoint),
);
export const idealAdoption = {
  ...adoption,
  checkpoint: { ...checkpoint, proof: [...RELEASED_PROGRAM_KEYS[program], ...stated.flat()] },
};
