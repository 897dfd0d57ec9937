/** What a forgery is, and the small transcripts from which the forgeries start. */
import type { Air, Interaction, Rule } from "../../../../air/engine/table.js";
import { ROUND_AIR } from "../../../../air/round/air.js";
import type { FlatTerm } from "../../../../air/round/witness/term.js";
import { poseidon2 } from "../../../../spec/1-hashing/suites.js";
import type { Binding } from "../../../../spec/2-accumulator/maps.js";
import type { Opcode } from "../../../../spec/3-transcripts/round.js";
import { Draft } from "../draft.js";
import { bound, bytesOf, flipped } from "../rounds.js";

export interface Forgery {
  readonly name: string;
  /**
   * All that stands in its way: rules and interactions as "table/name", and whole buses by name.
   * Without these, the AIR accepts it.
   */
  readonly stoppedBy: readonly string[];
  /** Set if the witness is malformed, but the run that it spells is one that Algorithm 2 accepts. */
  readonly spellsTrueRun?: true;
  readonly draft: () => Draft;
  /** A last edit, after the repairs. */
  readonly after?: (draft: Draft) => void;
}

export function forge({ draft, after }: Forgery, air: Air = ROUND_AIR) {
  const witness = draft().finish(air);
  after?.(witness);
  return witness;
}

/** The AIR less some rules, interactions and buses. */
export function without(...removed: readonly string[]): Air {
  const tables = ROUND_AIR.tables.map((table) => {
    const stays = ({ name }: Rule | Interaction) => !removed.includes(`${table.name}/${name}`);
    const interactions = table.interactions.filter((each) => stays(each) && !removed.includes(each.bus.name));
    return { ...table, rules: table.rules.filter(stays), interactions };
  });
  return { ...ROUND_AIR, tables };
}

/** The key that has just these bits set. */
export const key = (...bits: number[]) => bits.reduce(flipped, new Uint8Array(32));

export const digest = (label: string) => poseidon2.leafHash(bytesOf(label), bytesOf(label));

type Step = Opcode | ({ op: "L" } & Binding);

export const opaque = (label = "subtree"): Step => ({ op: "S", digest: digest(label) });
export const kept = (...bits: number[]): Step => ({ op: "OL", ...bound(key(...bits)) });
export const fresh = (...bits: number[]): Step => ({ op: "L", key: key(...bits), value: bytesOf("fresh") });
export const join = (depth: number): Step => ({ op: "N", depth });
export const opening = (depth: number, ...bits: number[]): Step => ({
  op: "O",
  depth,
  region: key(...bits),
  left: digest("left"),
  right: digest("right"),
});

export function draftOf(transcript: Step[], edit?: (term: FlatTerm) => void) {
  return new Draft(
    { transcript, batch: transcript.filter((step) => step.op === "L" && "key" in step) },
    edit,
  );
}

/** An honest leaf in an empty tree. */
export const lone = () => draftOf([fresh(7)]);

/** The paper's worked insertion: row 0 of Table J is its new junction, and row 1 its old one. */
export const worked = (edit?: (term: FlatTerm) => void) =>
  draftOf([opaque(), kept(0), fresh(0, 5), join(5), join(0)], edit);

/** A preserved junction, opened beside a new leaf. */
export const beside = (preserved: Step) => draftOf([preserved, fresh(0), join(0)]);
