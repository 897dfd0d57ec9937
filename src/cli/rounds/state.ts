/**
 * The commands that read the folder of `prove --state`.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../base/input-error.js";
import type { Dictionary } from "../../dictionary/dictionary.js";
import { openDictionary } from "../../dictionary/open.js";
import { checkOutput, writeOutput } from "../files.js";
import { certificateRows, relationText } from "../kinds/certificate.js";
import type { Report } from "../report.js";
import { count, hex, size, table } from "../text.js";

export function holdsState(folder: string): boolean {
  return existsSync(join(folder, "data.mdb"));
}

async function withState(folder: string, use: (dictionary: Dictionary) => Promise<Report>): Promise<Report> {
  if (!holdsState(folder))
    throw new InputError(`there is no state in ${folder}; rsmt prove --state makes one`);
  const dictionary = await openDictionary({ folder });
  return use(dictionary).finally(() => dictionary.close());
}

export function certifyInState(
  key: Uint8Array,
  { state, out }: { state: string; out: string },
): Promise<Report> {
  return withState(state, async (dictionary) => {
    await checkOutput(out, [join(state, "data.mdb")]);
    const { certificate, ...statement } = dictionary.certify(key);
    await writeOutput(out, certificate);
    return {
      json: { ...statement, certificateBytes: certificate.length },
      text: [
        `Certified that ${relationText(statement)}.`,
        ...table([...certificateRows(statement), ["file", `${out}, ${size(certificate.length)}`]]),
      ],
    };
  });
}

export function stateStatus({ state }: { state: string }): Promise<Report> {
  return withState(state, async ({ suite, root, size: keys, rounds }) => ({
    json: { suite, root, keys, rounds },
    text: [
      `${count(keys, "key")} from ${count(rounds, "round")}.`,
      ...table([
        ["root", hex(root)],
        ["suite", suite],
      ]),
    ],
  }));
}

export function exportProof(options: { state: string; out: string; round?: number }): Promise<Report> {
  return withState(options.state, async (dictionary) => {
    const { out, round = dictionary.rounds } = options;
    const proof = dictionary.proofOf(round);
    if (proof === undefined)
      throw new InputError(`the state has ${count(dictionary.rounds, "round")}, and no round ${round}`);
    await checkOutput(out, [join(options.state, "data.mdb")]);
    await writeOutput(out, proof);
    return {
      json: { round, proofBytes: proof.length },
      text: [`Wrote the proof of round ${round} to ${out}, ${size(proof.length)}.`],
    };
  });
}
