/**
 * Which other statements a statement rests on. A claim in spec/ does what its proof does, so these are the statements
 * whose code it calls, itself or through the helpers of its file, and the earlier ones that its comment cites.
 *
 * @module
 */
import { citedIn } from "./statements.js";
import type { StatementTrace } from "./trace.js";

type Specified = Pick<StatementTrace, "name" | "spec">;

/** The functions that each top-level function of a source file calls. */
function callsIn(source: string): Map<string, string[]> {
  const code = source.replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "");
  const functions = code.matchAll(/^(?:export )?function\*? (\w+)([\s\S]*?)^}\r?$/gm);
  return new Map([...functions].map(([, name, body]) => [name, body.match(/(?<![.\w])\w+(?=\()/g) ?? []]));
}

/** `all` is in the paper's order, and so is the result. */
export function usedBy(user: Specified, all: readonly Specified[], read: (file: string) => string): string[] {
  const ownerOf = (name: string): Specified | undefined =>
    all.find(({ spec }) => spec.some((place) => place.name === name));
  const earlier = all.slice(0, all.indexOf(user)).map(({ name }) => name);
  const used = new Set<string>();
  for (const { file, name, says } of user.spec) {
    for (const cited of citedIn(says)) if (earlier.includes(cited)) used.add(cited);
    const calls = callsIn(read(file));
    const reached = new Set(calls.get(name ?? ""));
    for (const callee of reached) {
      const owner = ownerOf(callee);
      if (owner !== undefined) used.add(owner.name);
      else for (const next of calls.get(callee) ?? []) reached.add(next);
    }
  }
  return all.map(({ name }) => name).filter((name) => name !== user.name && used.has(name));
}
