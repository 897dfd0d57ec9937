/**
 * Vectors for the genesis, at each edge of each of its fields.
 *
 * @module
 */
import { z } from "zod";
import { leastThreshold, MAX_COMETBFT_KEY_BYTES, MAX_VALIDATORS } from "../../../spec/9-network/committee.js";
import { type CaseRow, casesFrom, defineGroup } from "../group.js";
import { Rehearsal } from "../rehearsal.js";
import { bytes } from "../shapes.js";
import { fileOf, type GenesisFile, genesisFile, genesisOf } from "./sharding.js";

export const genesis = defineGroup({
  name: "genesis",
  statement: "Definition 12",
  description: "Check a genesis, and give its digest g.",
  perSuite: true,
  input: z.object({ genesis: genesisFile }),
  output: z.object({ settings: bytes, digest: bytes }),
  cases({ random, suite }) {
    const network = new Rehearsal(random, suite, { shards: 3 });
    const file = fileOf(network.genesis);
    const [first, ...others] = file.validators;
    const withFirst = (changes: Partial<typeof first>) => ({
      validators: [{ ...first, ...changes }, ...others],
    });
    const second = { version: 2, maxSegments: 8, walletNetwork: null } as const;
    const rows: CaseRow<Partial<GenesisFile>>[] = [
      ["three-shards", "Three shards under four validators.", {}],
      ["largest-alpha", "g binds alpha.", { alpha: 2 ** 30 - 1 }],
      ["unanimous", "g binds the threshold.", { threshold: 4 }],
      [
        "engine-key",
        "g binds the engine keys.",
        withFirst({ engineKey: random.bytes(MAX_COMETBFT_KEY_BYTES) }),
      ],
      ["no-splits", "g binds the longest prefix.", { maxPrefixBits: 2 }],
      ["version-2", "Its settings have another label, and two more words.", second],
      ["alpha-too-large", "alpha is below 2^30.", { alpha: 2 ** 30 }, "genesis"],
      ["half", "A quorum is more than two thirds.", { threshold: 2 }, "committee"],
      ["key-twice", "One key would count as two.", withFirst(others[0]), "committee"],
      ["incomplete", "The scheme must be complete.", { shards: file.shards.slice(1) }, "scheme-gap"],
      ["wrong-profile", "Only poseidon2 has one.", { profile: file.profile ? null : "default" }, "genesis"],
    ];
    // The other checks are the same under either suite.
    if (suite.name !== "sha256") {
      rows.push(
        ["unknown-profile", "No profile has this name.", { profile: "tiny" }, "genesis"],
        ["unsound-suite", "Its junctions collide.", { suite: "poseidon2-rsmt-air" }, "genesis"],
        ["wallets", "Wallets know only SHA-256.", { ...second, walletNetwork: 3 }, "genesis"],
      );
      return casesFrom(rows, (changes) => ({ genesis: { ...file, ...changes } }));
    }
    const { validators: crowd } = network.newCommittee(MAX_VALIDATORS + 1);
    const ofSize = (size: number) => ({ validators: crowd.slice(0, size), threshold: leastThreshold(size) });
    const offCurve = Uint8Array.of(2, ...new Uint8Array(32));
    const longKey = { engineKey: random.bytes(MAX_COMETBFT_KEY_BYTES + 1) };
    rows.push(
      ["one-validator", "The smallest committee.", ofSize(1)],
      ["most-validators", "The largest committee.", ofSize(MAX_VALIDATORS)],
      ["longest-prefix", "24 bits.", { maxPrefixBits: 24 }],
      ["one-segment", "g binds the most segments.", { ...second, maxSegments: 1 }],
      ["first-wallet-network", "g binds the wallets' identifier.", { ...second, walletNetwork: 1 }],
      ["last-wallet-network", "It has 16 bits.", { ...second, walletNetwork: 0xffff }],
      ["negative-alpha", "alpha is at least 0.", { alpha: -1 }, "genesis"],
      ["too-many-validators", "A vote's signer is one byte.", ofSize(MAX_VALIDATORS + 1), "committee"],
      ["unreachable", "The quorum is larger than the committee.", { threshold: 5 }, "committee"],
      ["validator-key", "No point has x = 0.", withFirst({ key: offCurve }), "committee"],
      ["long-engine-key", "It has at most 64 bytes.", withFirst(longKey), "committee"],
      ["shard-key", "No point has x = 0.", { shards: [{ prefix: "", key: offCurve }] }, "genesis"],
      ["prefix-too-long", "25 bits.", { maxPrefixBits: 25 }, "genesis"],
      ["shard-too-deep", "A shard has a longer prefix than any may.", { maxPrefixBits: 1 }, "genesis"],
      ["no-segments", "No update could be proved.", { ...second, maxSegments: 0 }, "genesis"],
      ["too-many-segments", "The bound is below 2^30.", { ...second, maxSegments: 2 ** 30 }, "genesis"],
      ["wallets-in-version-1", "Its g would not bind the identifier.", { walletNetwork: 3 }, "genesis"],
      ["wallet-network-0", "In g, 0 stands for none.", { ...second, walletNetwork: 0 }, "genesis"],
      ["wallet-network-too-large", "17 bits.", { ...second, walletNetwork: 0x10000 }, "genesis"],
    );
    return casesFrom(rows, (changes) => ({ genesis: { ...file, ...changes } }));
  },
  answer(input) {
    const { settings, digest } = genesisOf(input.genesis);
    return { settings, digest };
  },
});
