/**
 * The playground. It shows the specification, the prover and the verifiers at work, and has no copy of any.
 *
 * @module
 */
import { type JSX, render } from "preact";
import { useMemo, useState } from "preact/hooks";
import { poseidon2 } from "../../spec/1-hashing/suites.js";
import { COLLISION_TRIALS, PLACEMENT_TRIALS } from "./model/attacks.js";
import { figureOfScene } from "./model/figure.js";
import { record } from "./model/run.js";
import { roundOf, WORKED_EXAMPLE } from "./model/scene.js";
import { Attack } from "./view/attack.js";
import { Builder } from "./view/builder.js";
import { Cite } from "./view/parts.js";
import { Prover } from "./view/prover.js";
import { Stepper } from "./view/stepper.js";
import { Verifier } from "./view/verifier.js";

function Playground(): JSX.Element {
  const [scene, setScene] = useState(WORKED_EXAMPLE);
  const [file, setFile] = useState<File>();
  const { round, figure, run } = useMemo(() => {
    const round = roundOf(scene);
    return { round, figure: figureOfScene(scene, round.transcript), run: record(poseidon2, round) };
  }, [scene]);

  function verify(proof: File): void {
    setFile(proof);
    document.getElementById("verify")?.scrollIntoView();
  }

  return (
    <>
      <section id="insert">
        <h2>Insert keys</h2>
        <p>
          A key's bits lead to its leaf, and a junction stands wherever keys part. A round's transcript names
          only the nodes that the batch touches. The tree starts as the paper's worked example, where <i>c</i>{" "}
          splits the edge above <i>b</i>. Bits are padded with zeros, and a word is hashed with SHA-256.
        </p>
        <Builder scene={scene} round={round} figure={figure} onChange={setScene} />
      </section>
      <section id="step">
        <h2>Step through the verifier</h2>
        <p>
          <Cite statement="Algorithm 2" /> reads the transcript of the round above, and rebuilds both roots on
          one stack. An entry's <i>advice</i> is the depth and region of its top node, which say where it
          belongs.
        </p>
        <div class="card">
          <Stepper round={round} run={run} figure={figure} />
        </div>
      </section>
      <section id="attack">
        <h2>Try to record a key twice</h2>
        <p>
          The key <i>b</i> is recorded. A dishonest operator hangs the whole old tree on one side of a new
          junction, and on the side where the key leads a leaf <i>b′</i>, with the same key and another value.
        </p>
        <div id="placement">
          <h3>The placement attack</h3>
          <p>
            No old hash changes, so comparing digests cannot catch it (<Cite statement="Remark 1" />
            ).
          </p>
          <Attack trials={PLACEMENT_TRIALS} />
        </div>
        <div id="collision">
          <h3>The junction collision</h3>
          <p>
            The placement checks believe an opening because it is hashed, so a hash with collisions brings the
            attack back. In rsmt-air, the paper's own AIR, a collision of junctions{" "}
            <a href="../manual/departures.html#the-junction-hash">costs one subtraction</a>.
          </p>
          <Attack trials={COLLISION_TRIALS} />
        </div>
      </section>
      <section id="prove">
        <h2>Prove a round</h2>
        <p>
          The prover lays the verifier's run out in <a href="../tables/index.html">seven tables</a> and makes
          a STARK of them. The file has the same bytes as one made under Node.
        </p>
        <Prover round={round} onVerify={verify} />
      </section>
      <section id="verify">
        <h2>Verify a file</h2>
        <p>
          These are the verifiers behind <code>rsmt verify</code>. Your files stay in this page.
        </p>
        <Verifier scene={scene} file={file} onFile={setFile} />
      </section>
    </>
  );
}

try {
  // The rest of the site keeps its choice of light or dark here.
  document.documentElement.dataset.theme = localStorage.getItem("tsd-theme") ?? "os";
} catch {
  // Storage is switched off, and the system's choice stands.
}
// A file that misses the drop zone would replace the page, and all that was built in it.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
render(<Playground />, document.querySelector("main") as HTMLElement);
