/**
 * The commands that write what a client keeps: a key's full proof, and evidence.
 *
 * @module
 */

import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Rejection } from "../../../spec/support/rejection.js";
import { InputError } from "../../base/input-error.js";
import { NetworkClient, type ProvedKey } from "../../network/client/client.js";
import { MAX_PROOF_FILE_BYTES } from "../../network/protocol/proofs.js";
import { genesisPath, readGenesis } from "../../network/server/folder.js";
import { findEvidence, verifyKeyProof } from "../../verifiers/key-proof.js";
import { Contradicted } from "../../verifiers/knowledge.js";
import { checkOutput, writeOutput } from "../files.js";
import { readGenesisFile } from "../genesis-file.js";
import { reportEvidence } from "../kinds/evidence.js";
import { readKnowledge, reportKeyProof } from "../kinds/key-proof.js";
import { readProofFile } from "../proof-file.js";
import type { Report } from "../report.js";
import { size } from "../text.js";
import { withNode } from "./rounds.js";

interface CertifyFlags {
  out: string;
  url?: string[];
  wait?: number;
  minRound?: number;
  knowledge?: string;
}

export async function certifyInNetwork(
  folder: string,
  key: Uint8Array,
  flags: CertifyFlags,
): Promise<Report> {
  const { out, url, wait, minRound, knowledge } = flags;
  if (url === undefined && (wait ?? knowledge) !== undefined) {
    throw new InputError(`--${wait === undefined ? "knowledge" : "wait"} needs a running service, at --url`);
  }
  await checkOutput(out, [genesisPath(folder)]);
  const genesis = readGenesis(folder);

  async function fromFolder(): Promise<ProvedKey> {
    const proof = await withNode(folder, {}, async (node) => node.certify(key));
    return { ...verifyKeyProof(proof, genesis, key, { minRound }), proof };
  }

  async function fromService(urls: string[]): Promise<ProvedKey> {
    if (knowledge !== undefined) {
      if (resolve(knowledge) === resolve(out)) throw new InputError("--knowledge and --out name one file");
      await checkOutput(knowledge);
    }
    const client =
      knowledge !== undefined && existsSync(knowledge)
        ? NetworkClient.restore(await readKnowledge(knowledge), genesis, ...urls)
        : new NetworkClient(genesis, ...urls);
    const proved = await client.prove(key, { waitMs: 1000 * (wait ?? 0), minRound }).catch(async (error) => {
      if (!(error instanceof Contradicted)) throw error;
      await writeOutput(`${out}.evidence`, error.evidence);
      throw new Rejection(error.rule, `${error.detail}; the evidence is in ${out}.evidence`);
    });
    if (knowledge !== undefined) await writeOutput(knowledge, client.save());
    return proved;
  }

  const { proof, ...shown } = await (url === undefined ? fromFolder() : fromService(url));
  const { json, text } = reportKeyProof(genesis, proof, shown);
  await writeOutput(out, proof);
  return {
    json: { ...json, proofBytes: proof.length },
    text: [...text, `Wrote ${out}, ${size(proof.length)}.`],
  };
}

export async function runEvidence(
  first: string,
  second: string,
  options: { genesis: string; out: string },
): Promise<Report> {
  const genesis = await readGenesisFile(options.genesis);
  const [a, b] = await Promise.all([first, second].map((path) => readProofFile(path, MAX_PROOF_FILE_BYTES)));
  const found = findEvidence(a, b, genesis);
  if (found === undefined)
    throw new Rejection("no-conflict", "the two proofs do not conflict, in their seals or in what they show");
  const { json, text } = reportEvidence(genesis, found);
  await writeOutput(options.out, found);
  return { json, text: [...text, `Wrote ${options.out}.`] };
}
