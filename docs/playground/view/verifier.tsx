/**
 * The section that verifies a file.
 *
 * @module
 */
import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { poseidon2 } from "../../../spec/1-hashing/suites.js";
import { digestOf, treeOf } from "../../../spec/4-trees/tree.js";
import { certify } from "../../../spec/5-certificates/certificate.js";
import { size } from "../../../src/cli/text.js";
import { encodeCertificate } from "../../../src/formats/certificate.js";
import { bindingsOf, keyOf, type Scene } from "../model/scene.js";
import type { Finding } from "../worker/protocol.js";
import { useJob } from "./job.js";
import { download, Facts, Verdict } from "./parts.js";

const HEADLINES = { valid: "Valid.", rejected: "Rejected:", undecided: "Not checked:" };

function certificateOf(scene: Scene, key: Uint8Array): File {
  const tree = treeOf(bindingsOf(scene));
  const [root, certificate] = [digestOf(poseidon2, tree), certify(poseidon2, tree, key)];
  return new File(
    [new Uint8Array(encodeCertificate({ suite: "poseidon2", root, key, certificate }))],
    "key.cert",
  );
}

async function withFlippedBit(file: File): Promise<File> {
  const at = Math.floor(Math.random() * file.size);
  const [byte] = new Uint8Array(await file.slice(at, at + 1).arrayBuffer());
  return new File([file.slice(0, at), Uint8Array.of(byte ^ 1), file.slice(at + 1)], `damaged ${file.name}`);
}

interface Props {
  readonly scene: Scene;
  readonly file: File | undefined;
  readonly onFile: (file: File) => void;
}

export function Verifier({ scene, file, onFile }: Props): JSX.Element {
  const [genesis, setGenesis] = useState<File>();
  const [root, setRoot] = useState("");
  const [minRound, setMinRound] = useState("");
  const [dragging, setDragging] = useState(false);
  const [problem, setProblem] = useState("");
  const { progress, result, error, start } = useJob<Finding>();
  // Before the next paint, so that a file's name is never seen over another file's verdict.
  useLayoutEffect(
    () => file && start({ job: "verify", file, genesis, root: root.trim(), minRound: minRound.trim() }),
    [file, genesis, root, minRound],
  );

  function take(list: FileList | null | undefined): void {
    const all = Array.from(list ?? []);
    const geneses = all.filter(({ name }) => /\.json$/i.test(name));
    const files = all.filter((one) => !geneses.includes(one));
    const tooMany = files.length > 1 || geneses.length > 1;
    setProblem(tooMany ? "Give one file at a time, with at most one genesis." : "");
    if (tooMany) return;
    if (geneses.length > 0) setGenesis(geneses[0]);
    if (files.length > 0) onFile(files[0]);
  }

  const dragged = (over: boolean) => (event: DragEvent) => {
    event.preventDefault();
    setDragging(over);
    if (event.type === "drop") take(event.dataTransfer?.files);
  };
  const newest = bindingsOf(scene).at(-1);

  return (
    <div class="card">
      <label
        class={`drop ${dragging ? "over" : ""}`}
        onDragOver={dragged(true)}
        onDragLeave={dragged(false)}
        onDrop={dragged(false)}
      >
        <b>Drop a proof, a certificate or a checkpoint here, or choose one</b>
        <span class="quiet">
          Add the network's genesis.json for a checkpoint, a key's full proof, or evidence.
        </span>
        <input
          type="file"
          multiple
          onChange={({ currentTarget }) => {
            take(currentTarget.files);
            currentTarget.value = "";
          }}
        />
      </label>
      <p class="problem" role="alert">
        {problem}
      </p>
      <div class="controls">
        <label class="grow">
          A root that you trust
          <input
            value={root}
            onInput={(event) => setRoot(event.currentTarget.value)}
            placeholder="optional; for a round, its old root"
            spellcheck={false}
          />
        </label>
        <label>
          Least round
          <input
            value={minRound}
            onInput={(event) => setMinRound(event.currentTarget.value)}
            placeholder="optional"
            inputMode="numeric"
            size={9}
          />
        </label>
        <button
          type="button"
          disabled={!newest}
          onClick={() => newest && onFile(certificateOf(scene, newest.key))}
        >
          Certify the newest key
        </button>
        <button type="button" onClick={() => onFile(certificateOf(scene, keyOf(String(Math.random()))))}>
          Certify an absent key
        </button>
      </div>
      {(file || genesis) && (
        <div class="controls">
          <div class="batch grow">
            {file && <span class="filename">{`${file.name}, ${size(file.size)}`}</span>}
            {genesis && (
              <button
                type="button"
                class="chip op-S"
                aria-label="Remove the genesis"
                onClick={() => setGenesis(undefined)}
              >
                <span>{genesis.name}</span> ×
              </button>
            )}
          </div>
          {file && (
            <>
              <button
                type="button"
                disabled={file.size === 0}
                onClick={async () => onFile(await withFlippedBit(file))}
              >
                Flip one bit
              </button>
              <button type="button" onClick={() => download(file)}>
                Download
              </button>
            </>
          )}
        </div>
      )}
      <div aria-live="polite">
        {progress && <p class="quiet">Verifying…</p>}
        {error !== undefined && (
          <Verdict good={false}>
            <b>{HEADLINES.undecided}</b> {error}
          </Verdict>
        )}
        {result && (
          <Verdict good={result.verdict === "valid"}>
            <b>{HEADLINES[result.verdict]}</b> {result.claim}
            <Facts rows={result.facts} />
            {result.caveat && <p class="caveat">{result.caveat}</p>}
          </Verdict>
        )}
      </div>
    </div>
  );
}
