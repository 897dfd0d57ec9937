// With vite and this package installed, run in this folder: npx vite build && npx vite preview
import { prove, verify } from "unicity-aggregation/browser";

const random = () => crypto.getRandomValues(new Uint8Array(32));
const batch = Array.from({ length: 500 }, () => ({ key: random(), value: random() }));

const { proof, newRoot, inserted } = await prove(batch, {
  profile: "blake3",
  onProgress: ({ fraction }) => {
    document.querySelector("progress").value = fraction;
  },
});
verify(proof, { oldRoot: null, newRoot });
document.querySelector("output").textContent =
  `Proved and verified ${inserted} keys, in ${proof.length} bytes.`;
