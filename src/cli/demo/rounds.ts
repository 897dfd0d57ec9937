/**
 * The first chapter of the demo: one operator, two rounds, certificates, and forgeries.
 *
 * @module
 */
import { sha256 } from "@noble/hashes/sha2.js";
import { utf8ToBytes } from "@noble/hashes/utils.js";
import { openDictionary, type ProveOptions, verify } from "../../entry/index.js";
import { showProgress } from "../progress.js";
import { count, duration, hex, size } from "../text.js";
import { exampleBatch, refusalOf, type StoryStep } from "./story.js";

export async function* rounds(): AsyncGenerator<StoryStep> {
  const options: ProveOptions = { onProgress: ({ stage, fraction }) => showProgress(stage, fraction) };
  const dictionary = await openDictionary();

  const payments = exampleBatch("round-1.csv");
  const first = await dictionary.prove(payments, options);
  yield {
    title: `An operator records ${count(first.inserted, "payment")}: the key is a coin, and the value says who got it.`,
    rows: [
      ["root", hex(first.newRoot)],
      ["proof", `a STARK of ${size(first.proof.length)}`],
    ],
    json: { inserted: first.inserted, newRoot: first.newRoot, proofBytes: first.proof.length },
  };

  const more = exampleBatch("round-2.csv");
  const second = await dictionary.prove(more, options);
  const conflicts = second.conflicts.map((at) => ({ line: more[at].line, key: more[at].key }));
  yield {
    title: "In the next round, someone tries to spend a coin again.",
    rows: [
      ["recorded", count(second.inserted, "new payment")],
      ["skipped", `${count(second.duplicates.length, "payment")} sent twice`],
      ...conflicts.map(({ line, key }) => ["refused", `${hex(key)}, line ${line}`]),
      ["root", hex(second.newRoot)],
    ],
    json: {
      inserted: second.inserted,
      duplicates: second.duplicates.length,
      conflicts,
      newRoot: second.newRoot,
    },
  };

  const start = performance.now();
  const { newRoot: between } = verify(first.proof, { oldRoot: null });
  const { newRoot: root } = verify(second.proof, { oldRoot: between });
  yield {
    title: "A verifier needs only the two proofs, and follows them from the empty tree.",
    rows: [
      ["valid", `the tree only grew; checked in ${duration(performance.now() - start)}`],
      ["trusts", hex(root)],
    ],
    json: { valid: true, root },
  };

  const coins = [conflicts[0].key, sha256(utf8ToBytes("a coin that was never spent"))];
  const certificates = coins.map((key) => dictionary.certify(key).certificate);
  const [spent, unspent] = coins.map((key, i) => verify(certificates[i], { root, key }));
  yield {
    title: "Against that root, a wallet checks two coins with short certificates.",
    rows: [
      ["contested coin", `${spent.relation}, ${size(certificates[0].length)}`],
      ["its first value stands", hex(spent.value)],
      ["unspent coin", `${unspent.relation}, ${size(certificates[1].length)}`],
    ],
    json: { relations: [spent.relation, unspent.relation], value: spent.value },
  };

  const middle = second.proof.length >> 1;
  const damaged = second.proof.with(middle, second.proof[middle] ^ 1);
  const secondValue = more[second.conflicts[0]].value;
  const forgeries = Object.entries({
    "a proof with one bit changed": refusalOf(() => verify(damaged, { oldRoot: between })).rule,
    "the first proof, replayed": refusalOf(() => verify(first.proof, { oldRoot: root })).rule,
    "the coin's second value": refusalOf(() => verify(certificates[0], { root, value: secondValue })).rule,
  });
  yield {
    title: "Forgeries fail, each with the rule that caught it.",
    rows: forgeries.map(([forgery, rule]) => [forgery, `rejected: ${rule}`]),
    json: { rejected: forgeries.map(([, rule]) => rule) },
  };
}
