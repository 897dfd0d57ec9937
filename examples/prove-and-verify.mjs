// Proves a round of 256 insertions, and verifies it from its two roots alone.
import { createHash } from "node:crypto";
import { prove, Rejection, verify } from "unicity-aggregation";

const sha256 = (text) => createHash("sha256").update(text).digest();
const batch = Array.from({ length: 256 }, (_, i) => ({
  key: sha256(`coin ${i}`),
  value: sha256(`owner ${i}`),
}));

const { proof, newRoot, inserted } = await prove(batch, { profile: "blake3", threads: 2 });
verify(proof, { oldRoot: null, newRoot });
console.log(`verified ${inserted} insertions`); // verified 256 insertions

proof[proof.length >> 1] ^= 1;
try {
  verify(proof, { oldRoot: null, newRoot });
} catch (error) {
  if (!(error instanceof Rejection)) throw error;
  console.log("one changed bit is rejected"); // one changed bit is rejected
}
