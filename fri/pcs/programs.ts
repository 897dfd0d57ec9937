/**
 * The opening's formulas, compiled for whole columns. Each reads the points of its domain as `shift` times
 * the column `subgroup`.
 *
 * @module
 */
import type { Ext } from "../../spec/primitives/extension.js";
import type { Column } from "../backends/backend.js";
import { type Lane, type Program, ProgramBuilder, type Wide } from "../backends/program.js";
import { memoize } from "../support/memo.js";
import { type Claim, deepQuotient, fold } from "./formulas.js";

export interface OnCoset {
  readonly subgroup: Column;
  readonly shift: number;
  /** The four coordinates of the result. */
  readonly output: readonly Column[];
}

function pointsOf<Env extends OnCoset>(builder: ProgramBuilder<Env>): Lane {
  return builder.base.mul(
    builder.read((env) => env.subgroup),
    builder.scalar((env) => env.shift),
  );
}

/** Compiles a formula of the domain's point x into a program that writes it to `output`. */
export function cosetProgram<Env extends OnCoset>(
  formula: (builder: ProgramBuilder<Env>, x: Lane) => Wide,
): Program<Env> {
  const builder = new ProgramBuilder<Env>();
  builder.writeWide((env, k) => env.output[k], formula(builder, pointsOf(builder)));
  return builder.compile();
}

function widen<Env>(builder: ProgramBuilder<Env>, x: Lane): Wide {
  const zero = builder.base.constant(0);
  return [x, zero, zero, zero];
}

/** x / (ζ − x): the barycentric weights for a value at ζ, but for a common factor. */
export const weightsProgram: Program<OnCoset & { readonly zeta: Ext }> = cosetProgram((builder, x) => {
  const zeta = builder.challenge((env) => env.zeta);
  return builder.scale(builder.invertWide(builder.ext.sub(zeta, widen(builder, x))), x);
});

interface JoinEnv {
  readonly columns: readonly Column[];
  /** The powers of the batching challenge, lowest first. */
  readonly lambdas: readonly Ext[];
  readonly output: readonly Column[];
}

/** Horner's rule over so many columns. */
export const joinProgram: (width: number) => Program<JoinEnv> = memoize((width: number) => {
  const builder = new ProgramBuilder<JoinEnv>();
  const cells = Array.from({ length: width }, (_, i) => builder.read((env) => env.columns[i]));
  const weights = cells.map((_, i) => builder.challenge((env) => env.lambdas[width - 1 - i]));
  builder.writeWide((env, k) => env.output[k], builder.combine(weights, cells));
  return builder.compile();
});

interface DeepEnv extends OnCoset {
  /** For each point of the claim, four columns. */
  readonly joined: readonly Column[];
  readonly claim: Claim<Ext>;
}

export function deepProgram({ points, boundsDegree }: Claim<Ext>): Program<DeepEnv> {
  return deepPrograms[Number(boundsDegree)](points.length);
}

const deepPrograms = [false, true].map((boundsDegree) =>
  memoize((points: number) =>
    cosetProgram<DeepEnv>((builder, x) => {
      const joined = Array.from({ length: points }, (_, i) =>
        builder.readWide((env, k) => env.joined[4 * i + k]),
      );
      const claim = {
        points: joined.map((_, i) => builder.challenge((env) => env.claim.points[i])),
        values: joined.map((_, i) => builder.challenge((env) => env.claim.values[i])),
        separator: builder.challenge((env) => env.claim.separator),
        boundsDegree,
      };
      return deepQuotient(builder.ext, (a) => builder.invertWide(a), claim, widen(builder, x), joined);
    }),
  ),
);

interface FoldEnv extends OnCoset {
  /** A layer's matrix: four columns for each value of a group. */
  readonly groups: readonly Column[];
  readonly mus: readonly Ext[];
  /** The DEEP quotient of the matrices of the new height, or zeros. */
  readonly joining: readonly Column[];
}

export const foldProgram: (logArity: number) => Program<FoldEnv> = memoize((logArity: number) =>
  cosetProgram<FoldEnv>((builder, x) => {
    const values = Array.from({ length: 2 ** logArity }, (_, t) =>
      builder.readWide((env, k) => env.groups[4 * t + k]),
    );
    const mus = Array.from({ length: logArity + 1 }, (_, i) => builder.challenge((env) => env.mus[i]));
    const joining = builder.readWide((env, k) => env.joining[k]);
    return builder.ext.add(
      fold(builder, values, builder.invert(x), mus),
      builder.ext.mul(joining, mus[logArity]),
    );
  }),
);
