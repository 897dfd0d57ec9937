/**
 * The batch STARK's verifier.
 *
 * @module
 */

import { localBackend } from "../../fri/backends/local.js";
import { algebraOf, fromCoordinates, squared } from "../../fri/field/algebra.js";
import { omega } from "../../fri/field/domain.js";
import { verifyOpening } from "../../fri/pcs/verifier.js";
import { nativeMachine, Words } from "../../fri/transcript/native.js";
import { type Machine, ProofReader, type StarkRule } from "../../fri/transcript/reader.js";
import { packDigest } from "../../fri/transcript/words.js";
import { embed, ONE, ZERO } from "../../spec/primitives/extension.js";
import { GENERATOR, inverse, isElement, pow } from "../../spec/primitives/field.js";
import { Rejection } from "../../spec/support/rejection.js";
import { type Air, placeOf } from "../engine/table.js";
import type { Profile } from "../profiles.js";
import { alphaPowers, foldConstraints, lookupChallenges, lookupWork } from "./constraints.js";
import { checkShape, hasColumns, QUOTIENT_CHUNKS, shapeOf } from "./shape.js";
import type { Key } from "./statement.js";
import { bindStatement, type StarkStatement } from "./statement.js";

export interface VerifyInput {
  readonly profile: Profile;
  readonly air: Air;
  /** From `keyOf`: the verifier's own, never the prover's. */
  readonly key: Key;
  readonly logHeights: readonly number[];
  readonly publicValues: readonly number[];
  readonly context?: readonly number[];
  readonly proof: Uint32Array;
}

/** Throws a `Rejection` unless the proof shows a witness of the AIR for these public values. */
export function verifyStark({
  profile,
  air,
  key,
  logHeights,
  publicValues,
  context = [],
  proof,
}: VerifyInput): void {
  // The prover chooses the heights. Unbounded, they could make a count on a bus wrap around p.
  checkShape(air, logHeights);
  air.tables.forEach((table, t) => {
    // Read at another height, the fixed columns would be other columns: a range table with other entries.
    if (table.fixed.length > 0 && logHeights[t] !== key.logHeights[t]) {
      throw new Rejection(
        "shape",
        `table ${table.name} has 2^${key.logHeights[t]} fixed rows, not 2^${logHeights[t]}`,
      );
    }
  });
  // A public value of p or more would let a proof about one number pass for another.
  if (publicValues.length !== air.publicValues || ![...publicValues, ...context].every(isElement)) {
    throw new Rejection("public-values", `expected ${air.publicValues} field elements`);
  }
  const words = new Words(profile, proof);
  verifyOn(nativeMachine(localBackend(), profile, words), {
    profile,
    air,
    logHeights,
    key: packDigest(profile.hash, key.root),
    publicValues: publicValues.map(embed),
    context: context.map(embed),
  });
  // Words left over would give one proof many spellings.
  words.finish();
}

const BALANCE: StarkRule = { rule: "bus-balance", detail: "the buses do not deliver what was sent on them" };
const ON_A_ROW: StarkRule = { rule: "out-of-domain", detail: "the opening point is a row of a table" };

/** The protocol itself, on any machine, for a shape that has been checked. */
export function verifyOn<X, Row>(
  machine: Machine<X, Row>,
  statement: StarkStatement<X>,
  reader = new ProofReader(machine),
): void {
  const { profile, air, logHeights, key, publicValues } = statement;
  const shape = shapeOf(profile, air, logHeights);
  const sample = (): X => reader.challenger.sample();
  const scalar = (value: number): X => machine.constant(embed(value));
  const [zero, one] = [machine.constant(ZERO), machine.constant(ONE)];

  // The statement comes first. Otherwise a prover could draw the challenges, and then solve for public values that
  // fit them.
  bindStatement(machine, reader.challenger, statement);
  // The traces are committed before β and γ are drawn. Otherwise a prover could pick different tuples whose
  // fractions are equal. The work prices each try for a lucky pair.
  const mainRoot = reader.receiveDigest();
  const hasBuses = hasColumns(shape.lookup);
  if (hasBuses) reader.checkWork(lookupWork(profile, air, logHeights));
  const challenges = lookupChallenges(machine, profile, air, sample);
  const lookupRoot = hasBuses ? reader.receiveDigest() : [];
  const sums = shape.lookup.map(({ width }) => (width > 0 ? reader.receive(1)[0] : zero));
  // The rules tie each sum to its own table. Only this ties the tables to each other: without it, one could receive
  // a hash that no table has computed.
  machine.assertEqual(sums.reduce(machine.add), zero, BALANCE);
  // α comes after all that the constraints read. Otherwise their errors could be chosen to cancel.
  if (profile.version > 1) reader.checkWork(profile.grinding.constraints ?? 0);
  const alphas = alphaPowers(machine, air, sample());
  // The quotient is committed before ζ is drawn. Otherwise a constant that fits at ζ would do.
  const quotientRoot = reader.receiveDigest();
  reader.checkWork(profile.grinding.outOfDomain);
  const zeta = sample();
  // On a row the vanishing polynomial is zero, so the last check would test that row alone. Each table's rows
  // are among those of the tallest.
  machine.invert(machine.sub(squared(machine, zeta, Math.max(...logHeights)), one), ON_A_ROW);

  const commitments = [
    { root: key, matrices: shape.fixed },
    { root: mainRoot, matrices: shape.main },
    { root: lookupRoot, matrices: shape.lookup },
    { root: quotientRoot, matrices: shape.quotient },
  ];
  const present = commitments.filter(({ matrices }) => hasColumns(matrices));
  // From here on the values at ζ are those of the committed polynomials, and not the prover's word.
  const opened = verifyOpening(reader, present, zeta);
  const [fixed, main, lookup, quotient] = commitments.map((commitment) => {
    const values = opened[present.indexOf(commitment)];
    return (m: number, column: number, next: boolean): X =>
      next
        ? values[m][1][commitment.matrices[m].openedBelow?.indexOf(column) ?? column]
        : values[m][0][column];
  });
  const extensionAt = (valueAt: typeof main, m: number, index: number, next: boolean): X =>
    fromCoordinates(
      machine,
      [0, 1, 2, 3].map((k) => valueAt(m, 4 * index + k, next)),
    );

  air.tables.forEach((table, t) => {
    const height = 2 ** logHeights[t];
    const zetaToHeight = squared(machine, zeta, logHeights[t]);
    const vanishing = machine.sub(zetaToHeight, one);
    const transition = machine.sub(zeta, scalar(inverse(omega(logHeights[t]))));
    const selectors = {
      first: machine.mul(vanishing, machine.invert(machine.sub(zeta, one), ON_A_ROW)),
      last: machine.mul(vanishing, machine.invert(transition, ON_A_ROW)),
      transition,
    };
    const folded = foldConstraints(algebraOf(machine), air, table, {
      ...challenges,
      alphas,
      mean: machine.mul(sums[t], scalar(inverse(height))),
      selector: (scope) => selectors[scope],
      publicValue: (index) => publicValues[index],
      cell: (column, next) => (column.kind === "fixed" ? fixed : main)(t, placeOf(table, column), next),
      lookup: (index, next) => extensionAt(lookup, t, index, next),
    });

    // u = (x / 31)^height is 1 on the first chunk's coset and −1 on the second's.
    const u = machine.mul(zetaToHeight, scalar(inverse(pow(GENERATOR, height))));
    const [first, second] = [0, 1].map((chunk) =>
      extensionAt(quotient, QUOTIENT_CHUNKS * t + chunk, 0, false),
    );
    const doubled = machine.mulAdd(u, machine.sub(first, second), machine.add(first, second));
    // If a rule fails on any row, the vanishing polynomial does not divide the folded constraints, and the two
    // sides agree on too few points for ζ to hit one.
    machine.assertEqual(machine.mul(doubled, vanishing), machine.add(folded, folded), {
      rule: "constraints",
      detail: `the rules of table ${table.name} do not hold at the out-of-domain point`,
    });
  });
}
