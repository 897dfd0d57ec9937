import { join } from "node:path";
import { digestOf, extend, treeOf } from "../../spec/4-trees/tree.js";
import { generateRound, opened } from "../../spec/7-rounds/generator.js";
import { withBit } from "../../spec/primitives/bits.js";
import { coreApplication } from "../../src/committee/application.js";
import { readValidatorSecrets } from "../../src/committee/keys.js";
import { Replica } from "../../src/committee/replica.js";
import { initCommittee, replicaFolder, validatorFolder } from "../../src/committee/setup.js";
import { Random } from "../../src/conformance/random.js";
import { signTransaction } from "../../src/network/protocol/transactions.js";
import { Archive } from "../../src/network/server/archive/archive.js";
import { archiveFolder, readGenesis, readSecrets, shardFolder } from "../../src/network/server/folder.js";
import { openProver } from "../../src/network/server/prover.js";
import { proofVerifier } from "../../src/verifiers/consistency.js";
import { scratch } from "../rsmt.js";

const random = new Random(`committee/${process.env.SEED ?? 1}`);

/** A new binding in the shard with this prefix. */
export function binding(prefix: string) {
  const key = [...prefix].reduce((bits, bit, at) => withBit(bits, at, Number(bit)), random.bytes());
  return { key, value: random.bytes() };
}

/** The folder of a committee with two shards. Under `sha256` its proofs cost nothing. */
export function committeeFolder(options = {}) {
  const folder = join(scratch(), "net");
  const roster = initCommittee(folder, { shards: 2, suite: "sha256", ...options });
  return { folder, roster, genesis: readGenesis(folder) };
}

/** What the shard would send to record a batch on top of `recorded`; `alter` may change it before it is signed. */
export async function request(folder, prefix, recorded, batch, alter = (update) => update) {
  const genesis = readGenesis(folder);
  const before = treeOf(recorded);
  const [round, after] = [generateRound(genesis.suite, before, batch), extend(before, batch)];
  const prover = openProver(genesis, { threads: 1 });
  const proof = await prover.prove(round);
  await prover.close();
  const newRoot = digestOf(genesis.suite, after);
  const update = {
    kind: "update",
    prefix,
    oldRoot: round.oldRoot,
    newRoot,
    opening: opened(genesis.suite, after),
    proof,
  };
  const [secret] = readSecrets(shardFolder(folder, prefix));
  return { newRoot, bytes: signTransaction(genesis, alter(update), secret) };
}

/** For `alter`: one bit of the proof is wrong, and all else is sound. */
export function damaged(update) {
  const at = update.proof.length - 64;
  return { ...update, proof: update.proof.with(at, update.proof[at] ^ 1) };
}

/** A validator's application as after a start, for a test to drive in place of CometBFT. */
export function openApplication(
  folder,
  name,
  { retainBlocks = 16, verify = proofVerifier(readGenesis(folder)) } = {},
) {
  const home = validatorFolder(folder, name);
  const replica = new Replica(
    replicaFolder(home),
    new Archive(archiveFolder(home)),
    readValidatorSecrets(home).rounds,
    verify,
  );
  const log = [];
  const app = coreApplication(replica, retainBlocks, (line) => log.push(line));
  const finalize = (...txs) => app.finalizeBlock({ txs, height: BigInt(replica.height + 1) });
  const decide = (...txs) => ({ ...finalize(...txs), ...app.commit({}) });
  return { home, replica, app, log, finalize, decide };
}
