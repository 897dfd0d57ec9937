/**
 * The verifier's key: its own commitment to the fixed columns.
 *
 * @module
 */

import { type Backend, type Column, slices } from "../../fri/backends/backend.js";
import { localBackend } from "../../fri/backends/local.js";
import { type Committed, planCommitment } from "../../fri/pcs/commit.js";
import { fixedLogHeights, type Instance } from "../engine/instance.js";
import type { Air } from "../engine/table.js";
import type { Trace } from "../engine/trace.js";
import type { Profile } from "../profiles.js";
import { shapeOf } from "./shape.js";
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
  air: Air,
  columns: readonly (readonly Column[])[],
): Committed | undefined {
  if (columns.flat().length === 0) return undefined;
  const logHeights = columns.map(([first]) => Math.log2(first?.length ?? 1));
  const groups = shapeOf(profile, air, logHeights).fixed.map((matrix, t) => ({
    ...matrix,
    columns: columns[t],
  }));
  return planCommitment(backend, profile, groups);
}

export function keyOf(profile: Profile, instance: Instance): Key {
  const backend = localBackend();
  const root = backend.scoped(() => {
    const columns = instance.fixed.map((trace) => (trace === null ? [] : uploadTrace(backend, trace)));
    const committed = planFixed(backend, profile, instance.air, columns);
    for (const jobs of committed?.phases ?? []) backend.runNow(jobs);
    return committed?.tree.root() ?? [];
  });
  return { root, logHeights: fixedLogHeights(instance) };
}
