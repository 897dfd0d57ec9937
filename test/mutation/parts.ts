/**
 * The trusted code, in parts, each with the tests that must kill its mutants. `except` names what only a prover or
 * a signer runs. `standIn` takes any checkpoint of test/src/history/stand-in.ts as true.
 */
const ALL = {};
const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, scope]) => [`${folder}/${name}.ts`, scope]));

export const PARTS = {
  // The vectors are all that another implementation has, so nothing else may help them.
  spec: {
    vectors: /^(?!stark|merkle|checkpoint|challenger|commitment|wallet)/,
    mutate: within("spec", {
      "1-hashing/suite": ALL,
      "1-hashing/suites": { except: ["poseidon2RsmtAir", "isSoundSuite"] },
      "3-transcripts/verifier": ALL,
      "5-certificates/path": { only: ["decodePath"] },
      "5-certificates/verifier": ALL,
      "9-network/committee": { except: ["vote"] },
      "9-network/evidence": { only: ["verifyEquivocation"] },
      "9-network/genesis": ALL,
      "9-network/hash": ALL,
      "9-network/history": { except: ["historyPath", "mountainDigest", "halvesOf"] },
      "9-network/key-evidence": ALL,
      "9-network/key-proof": ALL,
      "9-network/opening": ALL,
      "9-network/round": ALL,
      "9-network/scheme": { except: ["evenScheme", "route", "nameOf"] },
      "9-network/shard-tree": { except: ["shardPath"] },
      "9-network/signatures": { only: ["message", "isPublicKey", "isSignature"] },
      "9-network/trust-base": ALL,
      "primitives/bits": { except: ["isBytes", "withBit", "parseBits"] },
      "primitives/field": { only: ["isElement"] },
      "primitives/sponge": { only: ["isSpongeDigest", "rawWords"] },
      "support/bytes": { only: ["Reader"], except: ["skip"] },
      "support/checks": { only: ["enforcing"] },
      "support/codec": { only: ["read", "decode"] },
      "support/frame": { only: ["codeOf", "unframe"] },
    }),
  },
  wallets: {
    vectors: /^wallet/,
    mutate: within("spec/10-wallets", {
      cbor: { except: ["encodeCbor"] },
      certificate: ALL,
      layout: { except: ["toItem"] },
      proofs: { except: ["encodeWitness"] },
      recovery: { except: ["signRecoverably"] },
      request: { except: ["ownedBy"] },
    }),
  },
  stark: {
    vectors: /^(stark|merkle|challenger|round-proof)/,
    tests: ["air/faults.test.ts", "air/guards.test.ts"],
    mutate: {
      ...within("air", {
        "round/envelope": { only: ["read", "contextOf"] },
        "round/shape": { only: ["checkRoundShape"] },
        "round/verifier": ALL,
        "stark/constraints": ALL,
        "stark/shape": { only: ["checkShape"] },
        "stark/statement": { only: ["bindStatement"] },
        "stark/verifier": ALL,
      }),
      ...within("fri", {
        "merkle/verifier": { except: ["openingWords"] },
        "pcs/formulas": ALL,
        "pcs/verifier": ALL,
        "transcript/challenger": ALL,
        "transcript/native": ALL,
        "transcript/reader": ALL,
      }),
    },
  },
  files: {
    vectors: /^(certificate-file|transcript-file)/,
    tests: ["src/formats/formats.test.ts"],
    mutate: within("src/formats", {
      certificate: { except: ["encodeCertificate"] },
      transcript: { except: ["encodeTranscript", "opcodeBytes"] },
    }),
  },
  checkpoint: {
    vectors: /^checkpoint/,
    tests: ["recursion/verifier.test.ts", "src/verifiers/checkpoint.test.ts"],
    mutate: {
      ...within("recursion/history", {
        allowed: { except: ["keyHint"] },
        checkpoint: { except: ["encodeCheckpoint", "checkpointOfSpan"] },
        released: { only: ["releasedProgramsDigest", "releasedStateDigest"] },
        security: ALL,
        state: { except: ["mapState"] },
        verifier: ALL,
      }),
      "src/verifiers/checkpoint.ts": ALL,
    },
  },
  core: {
    vectors: /^(block|archive|certified-state)/,
    tests: [
      "network/machine.test.ts",
      "network/limits.test.ts",
      "src/verifiers/consistency.test.ts",
      "network/archive.test.ts",
    ],
    mutate: within("src", {
      "network/protocol/archive-layout": { only: ["checkedObject", "checkedPage", "checkedRecord"] },
      "network/protocol/state": ALL,
      "network/server/archive/replay": ALL,
      "network/server/core/machine": ALL,
      "verifiers/consistency": ALL,
    }),
  },
  client: {
    tests: ["network/client.test.ts", "network/lying-service.test.ts", "src/verifiers/arguments.test.ts"],
    mutate: {
      "spec/9-network/evidence.ts": { only: ["findEquivocation"] },
      "src/network/client/client.ts": { only: ["fetchProof", "freshProof", "restore"] },
      ...within("src/verifiers", {
        bits: { only: ["demandBits"] },
        certificate: ALL,
        expectations: ALL,
        file: ALL,
        "key-proof": ALL,
        knowledge: ALL,
        round: ALL,
        testimony: ALL,
      }),
    },
  },
  audit: {
    vectors: /^fork-evidence/,
    tests: ["src/history/audit.test.ts"],
    standIn: true,
    mutate: within("src/verifiers", { audit: ALL, comparer: ALL, fork: ALL }),
  },
  mirror: {
    tests: ["network/mirror.test.ts"],
    standIn: true,
    mutate: within("src/network/server/archive", { gaps: ALL, mirror: ALL, reader: ALL }),
  },
};
