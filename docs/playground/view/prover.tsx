/**
 * The section that proves a round.
 *
 * @module
 */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { PROFILES, type ProfileName } from "../../../air/profiles.js";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { count } from "../../../src/cli/text.js";
import type { Proved } from "../worker/protocol.js";
import { useJob } from "./job.js";
import { download, Facts, Verdict } from "./parts.js";

const SAMPLES = [256, 1024, 4096, 16384];
const THREADS = crossOriginIsolated ? Math.min(Math.max(navigator.hardwareConcurrency, 2), 16) : 1;

const STAGES: Record<string, string> = {
  starting: "Starting the prover",
  witness: "Filling the tables",
  trace: "Filling the tables",
  commit: "Committing to the tables",
  lookups: "Balancing the buses",
  quotient: "Evaluating the constraints",
  openings: "Opening the commitments",
};

interface Props {
  readonly round: Round;
  readonly onVerify: (file: File) => void;
}

export function Prover({ round, onVerify }: Props): JSX.Element {
  const [sample, setSample] = useState(0);
  const [profile, setProfile] = useState<ProfileName>("default");
  const { progress, result, error, start, cancel } = useJob<Proved>();
  const fileOf = ({ proof }: Proved): File => new File([proof], "round.proof");
  return (
    <div class="card">
      <div class="controls">
        <label class="grow">
          Round
          <select value={sample} onChange={(event) => setSample(Number(event.currentTarget.value))}>
            <option value={0}>The round above, of {count(round.batch.length, "key")}</option>
            {SAMPLES.map((keys) => (
              <option key={keys} value={keys}>
                {count(keys, "key")} into the empty tree
              </option>
            ))}
          </select>
        </label>
        <label>
          Profile
          <select value={profile} onChange={(event) => setProfile(event.currentTarget.value as ProfileName)}>
            {Object.keys(PROFILES).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        <button
          type="button"
          class={progress ? "" : "primary"}
          onClick={
            progress
              ? cancel
              : () => start({ job: "prove", round: sample || round, profile, threads: THREADS })
          }
        >
          {progress ? "Cancel" : "Prove"}
        </button>
      </div>
      <p class="quiet">
        {crossOriginIsolated ? (
          `This page is cross-origin isolated, so ${THREADS} workers share the proof.`
        ) : (
          <>
            This page is not cross-origin isolated, so one worker makes the proof.{" "}
            <code>npm run docs:serve</code> serves it with the headers that let several share the work.
          </>
        )}
      </p>
      {progress && (
        <label class="progress">
          {STAGES[progress.stage] ?? "Finishing"}…
          <progress value={progress.fraction} />
        </label>
      )}
      <div aria-live="polite">
        {error !== undefined && (
          <Verdict good={false}>
            <b>Not proved:</b> {error}
          </Verdict>
        )}
        {result && (
          <Verdict good>
            <b>Proved.</b>
            <Facts rows={result.facts} />
            <div class="controls">
              <button type="button" onClick={() => onVerify(fileOf(result))}>
                Verify it
              </button>
              <button type="button" onClick={() => download(fileOf(result))}>
                Download
              </button>
            </div>
          </Verdict>
        )}
      </div>
    </div>
  );
}
