/** Lies in Table A: about the order of the rows, the terminals, and the public roots. */
import { JOINS } from "../../../../air/round/tables/joins.js";
import { LEAVES } from "../../../../air/round/tables/leaves.js";
import { OPCODES } from "../../../../air/round/tables/opcodes.js";
import { poseidon2 } from "../../../../spec/1-hashing/suites.js";
import { digestToWords } from "../../../../spec/primitives/sponge.js";
import { A, J, L, O } from "../draft.js";
import { bytesOf } from "../rounds.js";
import {
  beside,
  digest,
  draftOf,
  type Forgery,
  fresh,
  join,
  kept,
  key,
  lone,
  opaque,
  opening,
  worked,
} from "./forgery.js";

const { entry, selectors, noneInserted, isRoot } = OPCODES;
const other = digestToWords(digest("another tree"));

export const OPCODE_FORGERIES: Forgery[] = [
  {
    name: "selectors that cancel, so that a new leaf needs no preimage",
    stoppedBy: ["A/one-opcode"],
    draft: () =>
      lone()
        .reorder(L, [])
        .pin(A, 0, selectors, [1, 0, -1, 1, 0])
        .pin(A, 0, [entry.depth, ...entry.region], 0)
        .pin(A, 0, entry.newDigest, other),
  },
  {
    name: "no real row at all, under any roots",
    stoppedBy: ["A/first-row-real", "A/insertions-start"],
    draft: () => lone().reorder(A, []).reorder(L, []),
  },
  {
    name: "rows numbered from one",
    stoppedBy: ["A/first-row-zero", "A/root-spans-all"],
    spellsTrueRun: true,
    draft: () => lone().pin(A, 0, [entry.row, entry.start], 1).pin(L, 0, LEAVES.row, 1),
  },
  {
    name: "rows out of their order",
    stoppedBy: ["A/rows-count-up"],
    draft: () => draftOf([fresh(), fresh(0), fresh(0, 5), join(5), join(0)]).reorder(A, [0, 1, 3, 2, 4]),
  },
  {
    name: "a real row after padding",
    stoppedBy: ["A/padding-follows-root"],
    draft: () => draftOf([fresh(), fresh(0), join(0)]).reorder(A, [0, null, 1, 2]),
  },
  {
    name: "a transcript that inserts nothing, and claims to have",
    stoppedBy: ["A/insertions-start"],
    draft: () => draftOf([opaque()]).pin(A, 0, noneInserted, 0),
  },
  {
    // An opening at depth 0 can hang below no junction, so this is the only place where one occurs.
    name: "a lone opening of the root",
    stoppedBy: ["A/insertions-continue"],
    draft: () => draftOf([opening(0)]),
  },
  {
    name: "subtree starts that make a junction skip its left neighbour",
    stoppedBy: ["A/terminal-start"],
    draft: () =>
      draftOf([kept(0), kept(), fresh(0, 5), join(5), join(0)], (term) => term.start.set([2, 0, 1, 2, 0])),
  },
  {
    name: "an opaque subtree replaced by another",
    stoppedBy: ["A/preserved-digest"],
    draft: () => worked((term) => term.newDigest.set(other)),
  },
  {
    name: "a changed value",
    stoppedBy: ["A/preserved-digest"],
    draft: () =>
      worked().pin(A, 1, entry.oldDigest, digestToWords(poseidon2.leafHash(key(0), bytesOf("before")))),
  },
  {
    name: "a preserved leaf that claims to be absent",
    stoppedBy: ["A/preserved-present"],
    draft: () =>
      draftOf([kept(), kept(0), fresh(0, 5), join(5), join(0)], (term) => term.absent.fill(1, 1, 4)),
  },
  {
    name: "a new leaf in place of a present root of all zeros",
    stoppedBy: ["A/inserted-absent"],
    draft: () => lone().pin(A, 0, entry.absent, 0),
  },
  {
    name: "a new leaf whose absent digest smuggles in another old tree",
    stoppedBy: ["A/absent-digest-zero"],
    draft: () => worked().pin(A, 2, entry.oldDigest, other),
  },
  {
    name: "a leaf below depth 256, under a junction at 256",
    stoppedBy: ["A/leaf-depth"],
    draft: () => draftOf([kept(), opaque(), join(256), fresh(0), join(0)], (term) => term.depth.set([257])),
  },
  {
    name: "an opaque subtree with a depth",
    stoppedBy: ["A/opaque-no-advice"],
    spellsTrueRun: true,
    draft: () => worked().pin(A, 0, entry.depth, 9),
  },
  {
    name: "an altered old root",
    stoppedBy: ["A/old-root"],
    draft: worked,
    after: (draft) => draft.publicValues.splice(0, 8, ...other),
  },
  {
    name: "an altered new root",
    stoppedBy: ["A/new-root"],
    draft: worked,
    after: (draft) => draft.publicValues.splice(8, 8, ...other),
  },
  {
    name: "an absent root passed off as all zeros",
    stoppedBy: ["A/old-root-absence"],
    draft: lone,
    after: (draft) => draft.publicValues.splice(16, 1, 0),
  },
  {
    name: "a tree that holds bindings passed off as empty",
    stoppedBy: ["A/old-root", "A/old-root-absence"],
    draft: worked,
    after: (draft) => draft.publicValues.fill(0, 0, 8).fill(1, 16),
  },
  {
    name: "a new leaf with no row in Table L",
    stoppedBy: ["A/leaf"],
    draft: () => lone().reorder(L, []).pin(A, 0, entry.newDigest, other),
  },
  {
    name: "one leaf's digest spliced to another's key",
    stoppedBy: ["leaf"],
    draft: () => worked().pin(A, 1, entry.newDigest, other),
  },
  {
    name: "one junction's digest spliced to another's advice",
    stoppedBy: ["parent"],
    draft: () => beside(opening(9)).pin(A, 0, [...entry.oldDigest, ...entry.newDigest], [...other, ...other]),
  },
  {
    name: "an opening that no row of Table O backs",
    stoppedBy: ["parent"],
    draft: () => beside(opening(9)).reorder(O, []),
  },
  {
    name: "a subtree that no junction pops",
    stoppedBy: ["tree", "A/root-spans-all"],
    draft: () => draftOf([opaque(), fresh(0)]),
  },
  {
    // Row 1 names row 0 as its right child and itself as its left. No hash closes such a loop, either.
    name: "a disconnected cycle beside the root",
    stoppedBy: ["A/terminal-start", "J/left.gap", "p2term"],
    draft: () => {
      const draft = draftOf([kept(), kept(5), join(5), fresh(0)])
        .reorder(A, [1, 2, 3])
        .reorder(L, [1, 2]);
      for (const row of [0, 1, 2])
        draft.pin(A, row, [entry.row, entry.start, isRoot], [row, [2, 0, 0][row], row >> 1]);
      return draft
        .pin(L, 0, LEAVES.row, 0)
        .pin(L, 1, LEAVES.row, 2)
        .pin(J, 0, [JOINS.entry.row, JOINS.right.start], [1, 2])
        .pin(J, 0, [...JOINS.entry.oldDigest, ...JOINS.entry.newDigest], [...other, ...other]);
    },
  },
];
