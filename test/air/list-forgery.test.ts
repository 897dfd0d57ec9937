/**
 * A forgery of a round under the released `default`, with its two searches substituted: nobody can run them.
 *
 * The round is false, so its buses do not balance. Table O, 64 rows of padding, claims the difference as its sum, and
 * so its folded constraints are one constant c. Its quotient is committed as c · f(y), where y = x⁴ takes 32 values
 * and f = y¹⁷ + e / y. For each set of 18 values whose product is e, some polynomial g of degree 16 meets f there.
 * The forger searches for a ζ at which any one g fits the constraints, g · (y¹⁶ − 1) = 1, and opens that g. Then it
 * searches for queries that all fall in g's set.
 */
import { expect, test } from "vitest";
import { columnOf, zeroTrace } from "../../air/engine/trace.js";
import { ALL_PROFILES, PROFILES, type Profile, RELEASED_PROFILES } from "../../air/profiles.js";
import { publicValuesOf, ROUND_AIR, ROUND_INSTANCE } from "../../air/round/air.js";
import { contextOf } from "../../air/round/envelope.js";
import { planRound } from "../../air/round/plan.js";
import { roundSecurity } from "../../air/round/security.js";
import { OPCODES } from "../../air/round/tables/opcodes.js";
import { roundKey } from "../../air/round/verifier.js";
import { securityOf } from "../../air/security/budget.js";
import { logHeightsOfWitness, proveOn } from "../../air/stark/prover.js";
import { verifyOn } from "../../air/stark/verifier.js";
import { localBackend } from "../../fri/backends/local.js";
import { horner } from "../../fri/field/algebra.js";
import { omega } from "../../fri/field/domain.js";
import { NUMBERS } from "../../fri/field/numbers.js";
import { nativeMachine, Words } from "../../fri/transcript/native.js";
import { ProofReader } from "../../fri/transcript/reader.js";
import { packDigest } from "../../fri/transcript/words.js";
import { ProofWriter } from "../../fri/transcript/writer.js";
import { CIRCUIT_AIR } from "../../recursion/circuit/tables.js";
import { type Ext, embed, extension, scale } from "../../spec/primitives/extension.js";
import { add, GENERATOR, inverse, mul, neg, P, pow, sub } from "../../spec/primitives/field.js";
import { rejectionOf } from "../../spec/support/checks.js";
import { joiningEverywhere } from "../fri/joining.js";
import { bindings, roundOf } from "./round/rounds.js";

const TABLE_O = 5;

/** Two of the 2^26.6 outcomes that end the first search: the values of y, by number, and the point. */
const LUCKY: { set: number[]; zeta: Ext }[] = [
  { set: [1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 14, 16, 18, 19, 20, 24, 26, 28], zeta: [0, 847508162, 0, 0] },
  { set: [0, 2, 4, 5, 6, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24, 26, 30, 31], zeta: [0, 0, 1693845295, 0] },
];

const yAt = (index: number) => pow(mul(GENERATOR, pow(omega(7), index)), 4);
const f = (y: number) => add(pow(y, 17), mul(pow(GENERATOR, 4 * 18), inverse(y)));

/** f − Π (y − root) / y, in which the highest and the lowest terms cancel. */
function nearPolynomial(set: number[]) {
  let product = [1];
  for (const root of set.map(yAt))
    product = [...product, 0].map((c, i) => sub(c, mul(product[i - 1] ?? 0, root)));
  const coefficients = product.slice(1, -1).map((c) => embed(neg(c)));
  return (y: Ext) => horner(NUMBERS, coefficients, y);
}

/** The witness of one round, with the new root of another in which the old key has a new value. */
function falseRound() {
  const [recorded, fresh] = bindings("list", 2);
  const round = roundOf([recorded], [fresh]);
  const { newRoot } = roundOf([{ ...recorded, value: fresh.value }], [fresh]);
  const claim = { oldRoot: round.oldRoot, newRoot };
  const [{ traces }, publicValues] = [planRound(round).segments[0].build().witness, publicValuesOf(claim)];
  for (const [i, cell] of OPCODES.entry.newDigest.entries())
    columnOf(traces[0], cell)[2] = publicValues[8 + i];
  const witness = { traces: traces.with(TABLE_O, zeroTrace(traces[TABLE_O].width, 64)), publicValues };
  return { witness, context: contextOf(claim, 0, 1) };
}

const { witness, context } = falseRound();

/** Puts the outcomes of both searches in place of what the challenger would give. */
function substitute(channel, work: "grind" | "checkWork", profile: Profile, zeta: Ext, set: number[]) {
  const { challenger } = channel;
  const [sample, doWork, sampleIndices] = [challenger.sample, channel[work], channel.sampleIndices];
  const upcoming: ((drawn: Ext) => Ext)[] = [];
  challenger.sample = () => (upcoming.shift() ?? ((drawn) => drawn))(sample.call(challenger));
  channel[work] = (bits: number) => {
    if (bits === profile.grinding.outOfDomain)
      upcoming.push(
        (nonce) => nonce,
        () => zeta,
      );
    return doWork.call(channel, bits);
  };
  channel.sampleIndices = (count: number, bits: number) => {
    const intoSet = (drawn) => drawn.map((word) => word - (word % 32) + set[(word >> 20) % set.length]);
    upcoming.push(...Array(count / 4).fill(intoSet));
    return sampleIndices.call(channel, count, bits);
  };
}

/** `missing` is what the honest sums lack of zero. Without it, this only finds that out. */
async function forge(profile: Profile, { set, zeta }, queried: number[], missing?: Ext) {
  const [inner, g] = [localBackend(), nearPolynomial(set)];
  const [matrices, sums, roots] = [[], [], []];
  let [stage, constant] = ["", [0]];
  const quotientOfO = () => matrices.slice(-16).slice(2 * TABLE_O, 2 * TABLE_O + 2);
  const paint = (values: (y: number) => number) => {
    for (const [c, columns] of quotientOfO().flatMap((cosets) => [...cosets.entries()])) {
      for (const [k, column] of columns.entries())
        column.set(column.map((_, r) => mul(constant[k], values(yAt(2 * r + c)))));
    }
  };
  const opening = joiningEverywhere(inner, () => matrices);
  const backend = {
    ...inner,
    async run(jobs) {
      await (stage === "openings" ? opening : inner).run(jobs);
      if (stage === "openings" || jobs[0]?.kind !== "extend") return;
      for (const [m, { sources, targets }] of jobs.entries()) {
        const cosets = targets.map(({ columns }) => columns);
        matrices.push(stage === "quotient" ? cosets.toSpliced(m % 2, 0, sources) : cosets);
      }
      if (stage !== "quotient") return;
      constant = quotientOfO()[0][0].map((column) => mul(column[0], sub(pow(GENERATOR, 64), 1)));
      paint(f);
    },
  };
  class Forger extends ProofWriter {
    override send(message: readonly Ext[]) {
      if (stage === "lookups" && roots.length === 2 && sums.push(message[0]) === TABLE_O + 1 && missing) {
        Object.assign(message[0], missing);
      }
      if (message.length > 1000) {
        const points = profile.version === 1 ? [zeta, scale(zeta, omega(6))] : [zeta];
        const opened = [points, points]
          .flat()
          .flatMap((x) => constant.map((c) => scale(g(extension.pow(x, 4)), c)));
        for (const [i, value] of opened.entries()) Object.assign(message.at(i - 3 * opened.length), value);
      }
      super.send(message);
    }
    override sendDigest(digest: readonly number[]) {
      // The tree is built on f. FRI runs on g, until the rows are opened.
      if (roots.push(digest) === 3) paint((y) => g(embed(y))[0]);
      super.sendDigest(digest);
    }
    override sampleIndices(count: number, bits: number) {
      paint(f);
      return super.sampleIndices(count, bits);
    }
  }
  const writer = new Forger(backend, profile);
  substitute(writer, "grind", profile, zeta, queried);
  const onProgress = (progress) => ({ stage } = progress);
  await inner.exclusive(() =>
    proveOn(writer, { profile, instance: ROUND_INSTANCE, witness, context, backend, onProgress }),
  );
  return {
    proof: writer.finish(),
    quotientRoot: roots[2],
    missing: scale(sums.reduce(extension.add), P - 1),
  };
}

async function attack(profile: Profile, lucky, queried = lucky.set) {
  const { missing } = await forge(profile, lucky, queried);
  expect(missing).not.toEqual(embed(0));
  const { proof, quotientRoot } = await forge(profile, lucky, queried, missing);
  const reader = new ProofReader(nativeMachine(localBackend(), profile, new Words(profile, proof)));
  substitute(reader, "checkWork", profile, lucky.zeta, queried);
  const statement = {
    profile,
    air: ROUND_AIR,
    logHeights: logHeightsOfWitness(witness),
    key: packDigest(profile.hash, roundKey(profile).root),
    publicValues: witness.publicValues.map(embed),
    context: context.map(embed),
  };
  return {
    quotientRoot,
    verdict: rejectionOf(() => verifyOn(reader.machine, statement, reader))?.rule ?? "accepted",
  };
}

test("version 1 accepts a false round at each lucky point of one commitment, and only there", async () => {
  const profile = RELEASED_PROFILES.default;
  const first = await attack(profile, LUCKY[0]);
  expect(first.verdict).toBe("accepted");
  expect(await attack(profile, LUCKY[1])).toEqual(first);
  expect((await attack(profile, { ...LUCKY[0], zeta: LUCKY[1].zeta })).verdict).toBe("constraints");
  expect((await attack(profile, LUCKY[0], LUCKY[1].set)).verdict).toMatch(/^fri-/);
});

test("version 2 rejects it even with both searches won, since g has one coefficient too many", async () => {
  expect((await attack(PROFILES.default, LUCKY[0])).verdict).toBe("fri-final");
});

/** In bits: a search for ζ, with 7 lucky points for each polynomial on average, and then one for the queries. */
function costOfAttack({ logBlowup, queries, grinding }: Profile) {
  const met = 32 / 2 ** logBlowup + 2;
  let sets = 1 / 32;
  for (let i = 0; i < met; i++) sets *= (32 - i) / (i + 1);
  return Math.log2(
    (P ** 4 / (7 * sets)) * 2 ** grinding.outOfDomain + (32 / met) ** queries * 2 ** grinding.queries,
  );
}

test("no profile is reported to have more bits than the attack costs, for rounds or for checkpoints", () => {
  const { default: usual, grind, small } = RELEASED_PROFILES;
  expect([usual, grind, small].map((profile) => costOfAttack(profile).toFixed(1))).toEqual([
    "100.0",
    "100.8",
    "102.2",
  ]);
  for (const profile of ALL_PROFILES) {
    expect(roundSecurity(profile).total.conjectured).toBeLessThan(costOfAttack(profile));
    expect(
      securityOf(
        profile,
        CIRCUIT_AIR,
        CIRCUIT_AIR.tables.map(() => 15),
      ).total.conjectured,
    ).toBeLessThan(costOfAttack(profile));
  }
});
