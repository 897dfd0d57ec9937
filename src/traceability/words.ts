/**
 * What each statement of the paper says, for a reader who has not read it. The comments in spec/ say why it holds.
 *
 * @module
 */

const UNLESS = " Otherwise a collision of the hash can be computed.";

export const PLAIN_WORDS: Readonly<Record<string, string>> = {
  "Definition 1":
    "An append-only accumulator proves that a new root keeps every binding of the old one, and never certifies two values for one key under one root.",
  "Algorithm 1":
    "The consensus layer remembers a shard's root, and certifies a new one only with a valid proof that starts from the root that it remembers.",
  "Equation 1": "Every key that was recorded before a round has the same value after it.",
  "Definition 2":
    "A round's proof must show that nothing recorded has changed, and that each leaf lies where the bits of its key lead.",
  "Equation 2":
    "A junction's digest before a round is the hash of its two sides if both existed then. Otherwise it is the digest of the side that did, or absent if neither did.",
  "Algorithm 2":
    "A stack machine reads a round's transcript, and computes the old and the new root together. At each junction it checks that both children lie where their keys put them.",
  "Remark 1":
    "If a junction's hash held only its depth, and not the key bits above it, an operator could move the old tree aside and record a key twice.",
  "Definition 3":
    "A tree is valid if each child lies deeper than its junction, and continues the junction's key bits with the bit of its own side.",
  "Lemma 1":
    "In a valid tree the keys are distinct and in order, and each subtree holds exactly those that start with its region.",
  "Proposition 1": "Each set of bindings has exactly one valid tree.",
  "Lemma 2":
    "When keys are added, every junction keeps its depth and region, and a subtree that gains no key stays as it is.",
  "Definition 4":
    "An opening tree is a partial copy of a tree, in which some subtrees are holes that show only a digest.",
  "Lemma 3": `An opening tree that hashes to a tree's root is a true partial copy of that tree.${UNLESS}`,
  "Definition 5":
    "A certificate is the leaf that a key leads to, with the depth and the sibling's digest of each junction above it. It shows the key's value if the leaf has that key, and its absence if not.",
  "Theorem 1": `Under the root of a valid tree, every key has a certificate, and one that verifies tells the truth.${UNLESS}`,
  "Definition 6":
    "To insert a key, follow it down the tree, and put a new junction at the first bit where it parts from the keys there.",
  "Lemma 4":
    "Inserting a fresh key gives the one valid tree of the larger set, so the order of insertions does not matter.",
  "Definition 7":
    "A certificate of a key's absence holds all that is needed to compute the root after that key is inserted.",
  "Theorem 2": `If a certificate of a key's absence verifies against a valid tree, the root computed from it is that of the same tree with the key added.${UNLESS}`,
  "Corollary 1":
    "A certificate of a key's absence also gives the certificate of its presence after the insertion, without the tree.",
  "Definition 8":
    "A certified run inserts keys one at a time. Each comes with a certificate of its absence, from which the next root is computed.",
  "Theorem 3": `In a certified run the keys are distinct, and each root is that of exactly the bindings inserted so far.${UNLESS}`,
  "Corollary 2": `A certified run never removes or changes a binding.${UNLESS}`,
  "Remark 2":
    "With one key at a time the verifier builds the new nodes itself, so it needs no regions in the hash to check their places.",
  "Remark 3":
    "A batch could be certified key by key. Its transcript reaches the same root, and shares the work on common paths.",
  "Definition 9":
    "A certified history is a chain of accepted rounds from the empty tree. It is append-only consistent if each root is that of the valid tree of all batches so far, and no key comes twice.",
  "Definition 10":
    "A proof term is a transcript read as a tree. It is ok if, at each junction, (a) each child with advice lies deeper and on its own side, (b) some child gives the region and none disagrees, and (c) a new junction has no opaque child.",
  "Lemma 5":
    "Algorithm 2 accepts a round with a batch exactly if its transcript spells a proof term that is ok, and has that batch and both roots.",
  "Lemma 6":
    "Strike the new leaves from a proof term that is ok, and what remains hashes to the term's old digest.",
  "Lemma 7": `Fill the holes of an accepted proof term from the valid old tree. The result is a valid tree with the new root, which holds the old bindings and the batch.${UNLESS}`,
  "Theorem 4": `An accepted round only adds. If the old root is that of a valid tree, the new root is that of the same tree with the batch added, and no key of the batch was there before.${UNLESS}`,
  "Definition 11":
    "An honest prover writes a transcript by walking the new tree. It descends only where there are new leaves, and opens an untouched subtree only beside a new junction.",
  "Lemma 8":
    "Each part of an honest transcript is ok, and gives the true old and new digests of its subtree.",
  "Theorem 5": "For any valid tree and any batch of fresh keys, Algorithm 2 accepts the honest transcript.",
  "Theorem 6": `In a chain of accepted rounds from the empty tree, each root is that of exactly the batches so far, and no key is recorded twice.${UNLESS}`,
  "Corollary 3": `Within a certified history a key is certified with only one value, so no token is spent twice.${UNLESS}`,
  "Corollary 4": `A binding that is certified under some round's root was in the batch of that round or an earlier one.${UNLESS}`,
  "Corollary 5": `A key that is certified present cannot be certified absent in that round or a later one.${UNLESS}`,
  "Corollary 6": `Under any certified root, the operator can answer for every key, and an answer that verifies is true.${UNLESS}`,
  "Remark 4":
    "Together the theorems show that the tree is an append-only accumulator. Any verifier that is equivalent to Algorithm 2, such as the STARK's tables, inherits that.",
  "Definition 12":
    "A round of the network is correct if each shard's root stays or advances by a valid proof, each split divides its parent's tree, and the commitments and the history follow from those roots.",
};
