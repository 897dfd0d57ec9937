/**
 * The commitment to the fixed columns. Its root is the verifier's key.
 *
 * @module
 */
import { type Backend, type Column, runStepsNow, type Steps } from "../../fri/backends/backend.js";
import { localBackend } from "../../fri/backends/local.js";
import { allocateCommitment, type Committed, extending, inPlace } from "../../fri/pcs/commit.js";
import { fixedLogHeights, type Instance } from "../engine/instance.js";
import type { Profile } from "../profiles.js";
import { hasColumns, shapeOf } from "./shape.js";
import type { Key } from "./statement.js";
import { copyTrace } from "./witness.js";

/** The contents of one instance's commitment under each profile that it has been proved with. */
export type FixedCache = Map<Profile, readonly Uint32Array[]>;

export function* commitFixed(
  backend: Backend,
  profile: Profile,
  instance: Instance,
  cache?: FixedCache,
): Steps<Committed | undefined> {
  const { fixed: shape } = shapeOf(
    profile,
    instance.air,
    fixedLogHeights(instance).map((logHeight) => logHeight ?? 0),
  );
  if (!hasColumns(shape)) return undefined;
  const committed = allocateCommitment(backend, profile, shape);
  const { matrices, tree } = committed;
  const contents: Column[] = [...matrices.flatMap(({ cosets }) => cosets.flat()), ...tree.digestColumns()];
  const known = cache?.get(profile);
  if (known !== undefined) {
    for (const [i, column] of contents.entries()) column.set(known[i]);
    return committed;
  }
  for (const [t, trace] of instance.fixed.entries())
    if (trace !== null) copyTrace(trace, inPlace(matrices[t]));
  yield matrices.flatMap((matrix) => extending(matrix, inPlace(matrix)));
  yield* tree.phases;
  cache?.set(
    profile,
    contents.map((column) => column.slice()),
  );
  return committed;
}

export function keyOf(profile: Profile, instance: Instance): Key {
  const backend = localBackend();
  const root = backend.scoped(
    () => runStepsNow(backend, commitFixed(backend, profile, instance))?.tree.root() ?? [],
  );
  return { root, logHeights: fixedLogHeights(instance) };
}
