/**
 * The first section: put keys in a batch, and see the tree before and after the round.
 *
 * @module
 */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Round } from "../../../spec/3-transcripts/round.js";
import { hex } from "../../../src/cli/text.js";
import { before, type Figure } from "../model/figure.js";
import {
  bindingsOf,
  EMPTY_SCENE,
  type Scene,
  WORKED_EXAMPLE,
  withKey,
  withRandomKey,
} from "../model/scene.js";
import { Drawing, MEANINGS, pairFor } from "./drawing.js";
import { Digest, messageOf } from "./parts.js";

interface Props {
  readonly scene: Scene;
  readonly round: Round;
  readonly figure: Figure | null;
  readonly onChange: (scene: Scene) => void;
}

export function Builder({ scene, round, figure, onChange }: Props): JSX.Element {
  const [key, setKey] = useState("");
  const [value, setValue] = useState("");
  const [problem, setProblem] = useState("");

  function change(make: () => Scene): void {
    try {
      onChange(make());
      setProblem("");
    } catch (error) {
      setProblem(messageOf(error));
    }
  }

  function insert(event: Event): void {
    event.preventDefault();
    change(() => {
      const grown = withKey(scene, key.trim(), value.trim());
      setKey("");
      setValue("");
      return grown;
    });
  }

  const action = (label: string, make: () => Scene, disabled = false): JSX.Element => (
    <button type="button" disabled={disabled} onClick={() => change(make)}>
      {label}
    </button>
  );

  return (
    <div class="card">
      <form class="controls" onSubmit={insert}>
        <label class="grow">
          Key
          <input
            value={key}
            onInput={(event) => setKey(event.currentTarget.value)}
            placeholder="bits like 0011, a word, or hex"
            autocomplete="off"
            spellcheck={false}
          />
        </label>
        <label>
          Value
          <input
            value={value}
            onInput={(event) => setValue(event.currentTarget.value)}
            placeholder="optional"
          />
        </label>
        <button type="submit" class="primary">
          Insert
        </button>
        {action("Random key", () => withRandomKey(scene))}
      </form>
      <p class="problem" role="alert">
        {problem}
      </p>
      <div class="controls">
        <div class="batch grow">
          <span class="quiet">{scene.batch.length > 0 ? "Batch" : "The batch is empty."}</span>
          {scene.batch.map((binding) => (
            <button
              type="button"
              key={hex(binding.key)}
              class="chip op-L"
              aria-label={`Remove ${binding.name}`}
              onClick={() =>
                change(() => ({ ...scene, batch: scene.batch.filter((other) => other !== binding) }))
              }
            >
              <span>{binding.name}</span> ×
            </button>
          ))}
        </div>
        {action(
          "Start the next round",
          () => ({ recorded: bindingsOf(scene), batch: [] }),
          scene.batch.length === 0,
        )}
        {action("Worked example", () => WORKED_EXAMPLE)}
        {action("Empty tree", () => EMPTY_SCENE)}
      </div>
      <div class={pairFor(figure)}>
        <figure>
          <figcaption>
            Before <Digest of={round.oldRoot} />
          </figcaption>
          <Drawing title="The tree before the round" figure={before(figure)} />
        </figure>
        <figure>
          <figcaption>
            After <Digest of={round.newRoot} />
          </figcaption>
          <Drawing title="The tree after the round" figure={figure} />
        </figure>
      </div>
      <ul class="legend">
        {Object.entries(MEANINGS).map(([op, meaning]) => (
          <li key={op}>
            <span class={`chip op-${op}`}>{op}</span> {meaning}
          </li>
        ))}
        <li>
          <span class="chip op-N new" /> new in this round
        </li>
        <li>
          <span class="chip op-none" /> not in the transcript
        </li>
      </ul>
    </div>
  );
}
