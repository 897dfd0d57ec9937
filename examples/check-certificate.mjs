// An operator certifies what its dictionary holds. A client checks that against a root, with the small verifier.
import { openDictionary } from "unicity-aggregation";
import { verify } from "unicity-aggregation/verify";

const [spent, unspent] = [1, 2].map((byte) => new Uint8Array(32).fill(byte));

const dictionary = await openDictionary({ suite: "sha256" });
const { proof } = await dictionary.prove([{ key: spent, value: new TextEncoder().encode("paid to Alice") }]);
const [present, absent] = [spent, unspent].map((key) => dictionary.certify(key).certificate);
await dictionary.close();

// The client takes no root on trust: this one follows from the empty tree, by the round's proof.
const { newRoot: root } = verify(proof, { oldRoot: null });
const { value } = verify(present, { root, key: spent });
console.log(new TextDecoder().decode(value)); // paid to Alice
console.log(verify(absent, { root, key: unspent }).relation); // non-inclusion
