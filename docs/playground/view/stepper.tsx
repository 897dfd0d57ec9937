/**
 * Algorithm 2, a step at a time: the transcript, the place in the tree, the checks made and the stack left.
 *
 * @module
 */
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { TRANSCRIPT_RULES } from "../../../spec/3-transcripts/rules.js";
import { type Figure, nodesOf, shortBits } from "../model/figure.js";
import type { Outcome, Run, Step } from "../model/run.js";
import { Drawing, pairFor } from "./drawing.js";
import { Cite, Digest, Verdict } from "./parts.js";

interface Props {
  readonly round: Round;
  readonly run: Run;
  readonly figure: Figure | null;
  readonly startAt?: number;
  /** Given if the round is a forgery: what its acceptance leads to. */
  readonly harm?: ComponentChildren;
}

function narrate(at: Step["at"], node: Figure | undefined): string {
  if (at === "batch") return "Sort the batch, and check its keys and values.";
  if (at === "roots") return "Nothing may be left over, and the one entry must hold both roots.";
  if (node?.op === "S")
    return "Push an untouched subtree's digest, the same before and after, with no advice.";
  if (node?.op === "L") return "Hash the next binding of the batch. It has no old digest.";
  if (node?.op !== "N") return "Hash an untouched node from its parts, which ties its advice to its digest.";
  return node.isNew
    ? "Pop two entries. The junction is new, so an old digest passes through, and only the new one is hashed."
    : "Pop two entries. Both were in the old tree, so the junction was too, and is hashed twice.";
}

function Checks({ checks }: { readonly checks: readonly Outcome[] }): JSX.Element {
  return (
    <ul class="checks">
      {checks.map(({ rule, holds, waived, side }) => {
        const state = waived ? "skipped" : holds ? "holds" : "fails";
        return (
          <li key={`${rule} ${side}`} class={state}>
            <span role="img" aria-label={state}>
              {{ skipped: "–", holds: "✓", fails: "✗" }[state]}
            </span>
            <span>
              <code>{rule}</code>{" "}
              {waived
                ? "is not checked"
                : TRANSCRIPT_RULES[rule].demands.replace(
                    "an advised child",
                    side ? `the ${side} child` : "$&",
                  )}
            </span>
          </li>
        );
      })}
    </ul>
  );
}

function Stack({ stack, tag }: { readonly stack: Step["stack"]; tag(at: number): JSX.Element }): JSX.Element {
  if (stack.length === 0) return <p class="quiet">Empty.</p>;
  return (
    <table class="stack">
      <thead>
        <tr>
          <th>pushed by</th>
          <th>old</th>
          <th>new</th>
          <th>advice</th>
        </tr>
      </thead>
      <tbody>
        {stack.toReversed().map(({ at, oldDigest, newDigest, advice }) => (
          <tr key={at}>
            <td>{tag(at)}</td>
            <td>
              <Digest of={oldDigest} />
            </td>
            <td>
              <Digest of={newDigest} />
            </td>
            <td>
              <code>
                {advice === null ? "⊥" : `${advice.depth}, ${shortBits(advice.region, advice.depth)}`}
              </code>
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export function Stepper({ round, run, figure, startAt = 0, harm }: Props): JSX.Element {
  const { steps, rejection } = run;
  const [position, setPosition] = useState({ run, index: startAt });
  const index = position.run === run ? position.index : startAt;
  const go = (index: number) => (): void => setPosition({ run, index });
  const [step, last] = [steps[index], steps.length - 1];

  const nodes = new Map<Step["at"] | null, Figure>(nodesOf(figure).map((node) => [node.at, node]));
  const caption = (at: Step["at"]): JSX.Element => {
    const node = nodes.get(at);
    return (
      <span>
        <b>{node?.op}</b> {node?.label ?? at}
      </span>
    );
  };
  const chip = (at: Step["at"]): string => `chip op-${nodes.get(at)?.op ?? "none"}`;
  const places: Step["at"][] =
    round.batch.length === 0 ? ["batch"] : ["batch", ...round.transcript.keys(), "roots"];
  const current = typeof step.at === "number" ? step.at : step.at === "batch" ? -1 : undefined;

  return (
    <div class="stepper">
      <div class="controls">
        <div class="transcript grow">
          {places.map((at, i) => (
            <button
              type="button"
              key={at}
              class={chip(at)}
              aria-current={i === index && "step"}
              disabled={i > last}
              onClick={go(i)}
            >
              {caption(at)}
            </button>
          ))}
        </div>
        <button type="button" disabled={index === 0} onClick={go(index - 1)}>
          Back
        </button>
        <button type="button" class="primary" disabled={index === last} onClick={go(index + 1)}>
          Step
        </button>
        <button type="button" onClick={go(index === last ? 0 : last)}>
          {index === last ? "Restart" : "Run"}
        </button>
      </div>
      <div class={pairFor(figure)}>
        <figure>
          <figcaption>
            Claimed roots <Digest of={round.oldRoot} /> → <Digest of={round.newRoot} />
          </figcaption>
          <Drawing title="The new tree, with the current opcode marked" figure={figure} current={current} />
        </figure>
        <div class="machine" aria-live="polite">
          <p>
            {round.batch.length === 0
              ? "The batch is empty, so nothing may change."
              : narrate(step.at, nodes.get(step.at))}
          </p>
          <h4>Checks</h4>
          <Checks checks={step.checks} />
          <h4>Stack, top first</h4>
          <Stack stack={step.stack} tag={(at) => <span class={chip(at)}>{caption(at)}</span>} />
          {index === last && rejection === null && (
            <Verdict good={harm === undefined}>
              <b>Accepted.</b> {harm ?? "The new tree is the old one and the batch."}
            </Verdict>
          )}
          {index === last && rejection !== null && (
            <Verdict good={harm !== undefined}>
              <b>Rejected</b> by <code>{rejection.rule}</code>: {rejection.detail} (
              <Cite statement={rejection.statement ?? "Algorithm 2"} />
              ).
            </Verdict>
          )}
        </div>
      </div>
    </div>
  );
}
