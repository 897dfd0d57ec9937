/**
 * The verifier's key: its own commitment to the fixed columns.
 *
 * @module
 */

import { type Backend, type Column, slices } from "../../fri/backends/backend.js";
import { localBackend } from "../../fri/backends/local.js";
import { type Committed, planCommitment } from "../../fri/pcs/commit.js";
import { fixedLogHeights, type Instance } from "../engine/instance.js";
import type { Trace } from "../engine/trace.js";
import type { Profile } from "../profiles.js";
import type { Key } from "./statement.js";

/** Copies a trace into the first of `width` new columns. */
export function uploadTrace(
  backend: Backend,
  { width: given, height, cells }: Trace,
  width = given,
): Column[] {
  const columns = backend.allocate(width, height);
  if (given > 0) for (const [i, [values]] of slices([cells], given).entries()) columns[i].set(values);
  return columns;
}

export function planFixed(
  backend: Backend,
  profile: Profile,
  columns: readonly (readonly Column[])[],
): Committed | undefined {
  if (columns.flat().length === 0) return undefined;
  const groups = columns.map((columns) => ({ logHeight: Math.log2(columns[0]?.length ?? 1), columns }));
  return planCommitment(backend, profile, groups);
}

export function keyOf(profile: Profile, instance: Instance): Key {
  const backend = localBackend();
  const root = backend.scoped(() => {
    const columns = instance.fixed.map((trace) => (trace === null ? [] : uploadTrace(backend, trace)));
    const committed = planFixed(backend, profile, columns);
    for (const jobs of committed?.phases ?? []) backend.runNow(jobs);
    return committed?.tree.root() ?? [];
  });
  return { root, logHeights: fixedLogHeights(instance) };
}
