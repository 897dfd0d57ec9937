/**
 * One attack: pick a verifier, and the forged round is run on it.
 *
 * @module
 */
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { verifyCertificate } from "../../../spec/5-certificates/verifier.js";
import type { Trial } from "../model/attacks.js";
import { record } from "../model/run.js";
import { Stepper } from "./stepper.js";

export function Attack({ trials }: { readonly trials: readonly Trial[] }): JSX.Element {
  const [trial, setTrial] = useState(trials[0]);
  const { suite, round, waived, certificate, figure, story } = trial;
  const run = useMemo(() => record(suite, round, waived), [trial]);
  const { relation } = verifyCertificate(suite, round.newRoot, certificate.terminal.key, certificate);
  const harm = `Under the new root, a certificate of ${relation} verifies for b′: the key b now has a second value.`;
  return (
    <div class="card">
      <div class="tabs">
        {trials.map((other) => (
          <button
            type="button"
            key={other.verifier}
            aria-pressed={other === trial}
            onClick={() => setTrial(other)}
          >
            {other.verifier}
          </button>
        ))}
      </div>
      <p class="story">{story}</p>
      <Stepper round={round} run={run} figure={figure} startAt={run.steps.length - 1} harm={harm} />
    </div>
  );
}
