/**
 * Makes the conformance suite. Nothing in it is written down by hand: each answer is computed by the
 * specification, and an invalid case must fail by the very rule that its author meant.
 *
 * @module
 */
import { z } from "zod";
import { SUITES } from "../../spec/1-hashing/suites.js";
import { nearest, reference } from "./blobs.js";
import { type Case, type CaseFile, caseFile, formatJson, titleOf, VERSION } from "./case-file.js";
import { ANY_RULE, type Group } from "./group.js";
import { GROUPS } from "./groups.js";
import { ourReply } from "./judge.js";
import { formatScenarios } from "./lines.js";
import { Random } from "./random.js";
import { referenceFiles } from "./reference.js";
import { scenarios } from "./scenarios.js";

interface Generated {
  /** By path within the suite's folder. */
  readonly files: Map<string, string | Uint8Array>;
  readonly cases: number;
}

export async function generate(
  seed: number,
  onProgress: (title: string, fraction: number) => void = () => {},
  large = false,
): Promise<Generated> {
  const files = new Map<string, string | Uint8Array>();
  let cases = 0;
  for (const [g, group] of GROUPS.entries()) {
    onProgress(group.name, g / GROUPS.length);
    for (const suite of group.perSuite ? (["sha256", "poseidon2"] as const) : [undefined]) {
      const { file, attached } = await generateFile(group, suite, seed, large);
      if (file.cases.length === 0) continue;
      files.set(`${titleOf(file)}.json`, formatJson(file));
      for (const [name, content] of attached) files.set(name, content);
      cases += file.cases.length;
    }
  }
  files.set("scenarios.txt", formatScenarios(scenarios(new Random(`${seed}/scenarios`))));
  for (const [name, json] of Object.entries(referenceFiles()))
    files.set(`reference/${name}`, formatJson(json));
  return { files, cases };
}

export async function generateFile(
  group: Group,
  suite: CaseFile["suite"],
  seed: number,
  large = false,
): Promise<{ file: CaseFile; attached: Map<string, Uint8Array> }> {
  const title = titleOf({ group: group.name, suite });
  const attached = new Map<string, Uint8Array>();
  const drafts = await group.cases({
    random: new Random(`${seed}/${title}`),
    suite: SUITES[suite ?? "poseidon2"],
    large,
    attach: (name, content) => attached.set(name, content),
  });

  const cases: Case[] = [];
  for (const { id, statement = group.statement, reason, rule: meant, input: value } of drafts) {
    if (cases.some((other) => other.id === id)) throw new Error(`${title} has two cases named ${id}`);
    const input = z.encode(group.input, value) as Record<string, unknown>;
    const reply = await ourReply(group, { id, group: group.name, suite, input });
    const { rule } = reply;
    if (meant === ANY_RULE ? rule === undefined : rule !== meant) {
      const fate = meant === undefined ? "pass" : `fail by ${meant}`;
      throw new Error(`${title}/${id} is meant to ${fate}, but ${reply.message ?? "it passes"}`);
    }
    for (const [field, content] of Object.entries(value as object)) {
      const patched = content instanceof Uint8Array ? nearest(attached, content) : undefined;
      if (patched !== undefined) input[field] = z.encode(reference, patched);
    }
    cases.push(
      rule === undefined
        ? { id, result: "valid", statement, reason, input, output: reply.output ?? {} }
        : { id, result: "invalid", rule, statement, reason, input },
    );
  }
  const file = {
    version: VERSION,
    group: group.name,
    suite,
    seed,
    description: group.description,
    cases,
  } as const;
  // A group may have only large cases.
  if (cases.length > 0) caseFile.parse(file);
  return { file, attached };
}
