/**
 * `rsmt committee status`: what each validator says of itself. None of it is verified, but for who is in office.
 *
 * @module
 */
import { equalBytes } from "../../../spec/primitives/bits.js";
import { within } from "../../base/deadline.js";
import { cometBftStatus } from "../../committee/cometbft.js";
import { lagTrouble } from "../../committee/health.js";
import { committeeLink, remoteValidator } from "../../committee/peers.js";
import { readRoster } from "../../committee/roster.js";
import { askStanding } from "../../committee/standing.js";
import type { Report } from "../report.js";
import { table } from "../text.js";

const STATUS_MS = 5000;

const orNull = <T>(ask: (signal: AbortSignal) => Promise<T>): Promise<T | null> =>
  within(STATUS_MS, undefined, ask).catch(() => null);

export async function committeeStatus(folder: string): Promise<Report> {
  const members = readRoster(folder).validators;
  const asking = members.map(async (member) => {
    const [certified, standing, engine] = await Promise.all([
      orNull((signal) => remoteValidator(member).latest(signal)),
      orNull((signal) => askStanding(member, signal)),
      orNull((signal) => cometBftStatus(member.rpc, signal)),
    ]);
    const round = certified?.state.round ?? null;
    return { member, round, engine: engine ?? standing?.engine ?? null, said: standing?.troubles ?? [] };
  });
  const [{ state }, answers] = await Promise.all([committeeLink(folder).latest(), Promise.all(asking)]);
  const engines = answers.flatMap(({ engine }) => engine ?? []);
  const height = Math.max(0, ...engines.map(({ latest }) => latest.height));

  const validators = answers.map(({ member, round, engine, said }) => {
    // A validator that is cut off from the others cannot know that it is behind.
    const lag = engine === null ? undefined : lagTrouble(engine, engines, height);
    const knows = said.some((trouble) => trouble.includes("blocks behind"));
    const troubles =
      lag === undefined || knows ? said : [...new Set([lag, ...said.filter((one) => one !== "catching up")])];
    return {
      name: member.name,
      round,
      engine: engine && { ...engine, catchingUp: lag !== undefined },
      inOffice: state.committee.validators.some(({ key }) => equalBytes(key, member.key)),
      blocksBehind: engine && height - engine.latest.height,
      troubles: round === null ? ["no answer", ...troubles] : troubles,
    };
  });
  const rows = validators.map(({ name, inOffice, round, engine }) => [
    name,
    inOffice ? "yes" : "no",
    round ?? "",
    engine?.earliestHeight || "",
    engine?.latest.height ? `${engine.latest.height}:${engine.latest.hash}` : "",
  ]);
  const { round, epoch, committee } = state;
  return {
    json: { round, epoch, threshold: committee.threshold, validators },
    text: [
      `Round ${round}, epoch ${epoch}; a quorum is ${committee.threshold} of ${committee.validators.length}.`,
      ...table([["", "in office", "round", "first block", "latest block"], ...rows]),
      ...validators.flatMap(({ name, troubles }) => troubles.map((trouble) => `${name}: ${trouble}`)),
    ],
  };
}
