/**
 * Each lemma, proposition, theorem and corollary is a function of the objects that it speaks of. It
 * checks its hypotheses, does what its proof does, and checks its conclusion on the result.
 *
 * So a call ends in one of four ways. It returns what the statement promises; it returns a `Collision`,
 * which every statement allows; it throws a RangeError or a `Rejection`, because a hypothesis fails; or
 * it throws a `Refutation`, and then the paper or this code is wrong.
 *
 * @module
 */

class Refutation extends Error {
  override readonly name = "Refutation";
}

export function assume(statement: string, hypothesis: string, holds: boolean): asserts holds {
  if (!holds) throw new RangeError(`${statement} assumes that ${hypothesis}`);
}

export function conclude(statement: string, conclusion: string, holds: boolean): asserts holds {
  if (!holds) throw new Refutation(`${statement} claims that ${conclusion}, and here that is false`);
}
