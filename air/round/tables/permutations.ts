/**
 * Table B: one Poseidon2 permutation a row. It counts occurrences, so two equal requests take two rows.
 * A padding row permutes zeros and sends nothing.
 *
 * @module
 */

import { WIDTH } from "../../../spec/primitives/poseidon2.js";
import { DIGEST_WORDS } from "../../../spec/primitives/sponge.js";
import { permutationOf } from "../../engine/permutation.js";
import { TableBuilder } from "../../engine/table.js";
import { P2FF, P2TERM } from "../buses.js";
import { ARITHMETIZATION, bit, padWithZeros } from "./rows.js";

const table = new TableBuilder("B");

const feedsForward = table.column("feedsForward");
const isTerminal = table.column("isTerminal");
const input = table.columns("input", WIDTH);

table.rule("one-mode", ARITHMETIZATION, [feedsForward, isTerminal].map(bit));
padWithZeros(table, feedsForward.add(isTerminal));

const output = permutationOf(table, input, ARITHMETIZATION);
table.send("state", P2FF, [...input, ...output], feedsForward);
table.send("digest", P2TERM, [...input, ...output.slice(0, DIGEST_WORDS)], isTerminal);

export const PERMUTATIONS = { table: table.build(), feedsForward, isTerminal, input };
