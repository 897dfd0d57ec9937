/**
 * The folder in which CometBFT runs. All of its configuration follows from genesis.json, committee.json and
 * the validator's keys, and is written anew at each start, with the operator's settings over ours.
 *
 * @module
 */

import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ed25519 } from "@noble/curves/ed25519.js";
import type { Genesis } from "../../spec/9-network/genesis.js";
import { readIfPresent, SECRET, writeDurably } from "../base/disk.js";
import { InputError } from "../base/input-error.js";
import { MAX_TRANSACTION_BYTES } from "../network/protocol/transactions.js";
import { APP_VERSION, chainId, evidenceLimits } from "./application.js";
import { goDurationMs, type Setting } from "./cometbft-settings.js";
import { cometBftAddress, type ValidatorSecrets } from "./keys.js";
import type { Member, Roster } from "./roster.js";

/** A block that the operator vouches for, from which CometBFT's light client authenticates a snapshot. */
export interface TrustedBlock {
  readonly height: number;
  readonly hash: string;
}

interface CometBftSettings {
  readonly genesis: Genesis;
  readonly roster: Roster;
  readonly self: Member;
  readonly secrets: ValidatorSecrets;
  /** The path of the application's socket. */
  readonly socket: string;
  readonly overrides?: readonly Setting[];
}

const MIB = 2 ** 20;

/** The largest transaction fits beside the header, the last commit and evidence. */
const MAX_BLOCK_BYTES = MAX_TRANSACTION_BYTES + 4 * MIB;

/** The last vote that CometBFT signed. It is what keeps a validator that restarts from signing twice. */
const LAST_VOTE = "priv_validator_state.json";

const base64 = (...parts: Uint8Array[]): string => Buffer.concat(parts).toString("base64");

export function parseTrustedBlock(text: string): TrustedBlock {
  const match = /^([1-9]\d{0,9}):([0-9a-f]{64})$/i.exec(text);
  if (match === null) throw new InputError("a trusted block is its height, a colon, and its hash in hex");
  return { height: Number(match[1]), hash: match[2] };
}

/** Only for keys that have never signed. */
export function createCometBftHome(home: string): void {
  writeDurably(join(home, "data", LAST_VOTE), JSON.stringify({ height: "0", round: 0, step: 0 }), SECRET);
}

/** Drops all blocks, but not the last vote, so that the next start takes a snapshot from the peers. */
export function resetCometBftHome(home: string, trusted: TrustedBlock): void {
  writeDurably(join(home, "trusted-block"), `${trusted.height}:${trusted.hash}\n`);
  for (const name of readdirSync(join(home, "data"))) {
    if (name !== LAST_VOTE) rmSync(join(home, "data", name), { recursive: true });
  }
}

function cometBftGenesis(genesis: Genesis): object {
  const evidence = evidenceLimits(genesis);
  return {
    // A fixed time lets each host derive the same file.
    genesis_time: "2020-01-01T00:00:00Z",
    chain_id: chainId(genesis),
    initial_height: "1",
    consensus_params: {
      block: { max_bytes: String(MAX_BLOCK_BYTES), max_gas: "-1" },
      evidence: {
        max_age_num_blocks: String(evidence.maxAgeNumBlocks),
        max_age_duration: String(evidence.maxAgeDuration.nanos),
        max_bytes: String(evidence.maxBytes),
      },
      validator: { pub_key_types: ["ed25519"] },
      version: { app: String(APP_VERSION) },
      abci: { vote_extensions_enable_height: "0" },
    },
    validators: genesis.committee.validators.map(({ engineKey }) => ({
      pub_key: { type: "tendermint/PubKeyEd25519", value: base64(engineKey) },
      power: "1",
    })),
  };
}

type Sections = Record<string, Record<string, unknown> | undefined>;

function cometBftConfig(
  { roster, self, socket, overrides = [] }: CometBftSettings,
  trusted: TrustedBlock | undefined,
): Sections {
  const others = roster.validators.filter(({ name }) => name !== self.name);
  const servers = others.map(({ rpc }) => `http://${rpc}`);
  const sections: Sections = {
    "": {
      moniker: self.name,
      proxy_app: `unix://${socket}`,
      abci: "socket",
      log_level: "error",
      log_format: "json",
    },
    // A transaction travels in base64.
    rpc: { laddr: `tcp://${self.rpc}`, max_body_bytes: Math.ceil((4 * MAX_TRANSACTION_BYTES) / 3) + MIB },
    p2p: {
      laddr: `tcp://${self.p2p}`,
      persistent_peers: others.map(({ nodeId, p2p }) => `${nodeId}@${p2p}`).join(),
      // Only the peer exchange heeds this bound. Without it, redialling after a long partition takes hours.
      pex: true,
      persistent_peers_max_dial_period: "10s",
      // Validators may have private addresses, and share a host.
      addr_book_strict: false,
      allow_duplicate_ip: true,
      // The defaults, packets of 1 KB at 5 MB/s, suit small transactions. Ours are proofs.
      max_packet_msg_payload_size: 64 * 1024,
      send_rate: 128 * MIB,
      recv_rate: 128 * MIB,
      flush_throttle_timeout: "5ms",
    },
    mempool: { max_tx_bytes: MAX_TRANSACTION_BYTES, max_txs_bytes: 512 * MIB },
    // CometBFT heeds this only while it has no block. It wants two servers, which may be the same.
    statesync: trusted && {
      enable: true,
      rpc_servers: (servers.length === 1 ? [...servers, ...servers] : servers).join(),
      trust_height: trusted.height,
      trust_hash: trusted.hash,
      trust_period: "24h",
      discovery_time: "5s",
    },
    consensus: {
      // A block follows a request at once. The rare empty one lets a newcomer's light client finish.
      create_empty_blocks: false,
      create_empty_blocks_interval: "10s",
      timeout_commit: "10ms",
      peer_gossip_sleep_duration: "10ms",
      // What a round loses when its proposer is down. The second attempt leaves time for the largest block: with
      // small steps, such a block is sent in vain again and again, and every shard waits for the sum of them.
      timeout_propose: "2s",
      timeout_propose_delta: "8s",
      timeout_prevote: "500ms",
      timeout_precommit: "500ms",
    },
    // Neither would ever be pruned, and the index would keep every proof.
    storage: { discard_abci_responses: true },
    tx_index: { indexer: "null" },
  };
  for (const { section, key, value } of overrides) sections[section] = { ...sections[section], [key]: value };
  return sections;
}

function toml(sections: Sections): string {
  const lines = Object.entries(sections).flatMap(([section, settings]) => [
    section === ""
      ? "# Written at each start of the validator. Changes here are lost: use CMT_ variables."
      : `\n[${section}]`,
    ...Object.entries(settings ?? {}).map(([name, value]) => `${name} = ${JSON.stringify(value)}`),
  ]);
  return `${lines.join("\n")}\n`;
}

function keyFile(seed: Uint8Array): string {
  const publicKey = ed25519.getPublicKey(seed);
  return JSON.stringify({
    address: cometBftAddress(publicKey).toUpperCase(),
    pub_key: { type: "tendermint/PubKeyEd25519", value: base64(publicKey) },
    priv_key: { type: "tendermint/PrivKeyEd25519", value: base64(seed, publicKey) },
  });
}

/** Returns how long an idle CometBFT will wait between blocks, and whether it may start from a snapshot. */
export function configureCometBftHome(
  home: string,
  settings: CometBftSettings,
): { idleMs: number; resynced: boolean } {
  if (readIfPresent(join(home, "data", LAST_VOTE), MIB) === undefined) {
    throw new InputError(`${join(home, "data", LAST_VOTE)} is missing; without it CometBFT could vote twice`);
  }
  const text = readIfPresent(join(home, "trusted-block"), 100);
  const trusted = text && parseTrustedBlock(new TextDecoder().decode(text).trim());
  const config = join(home, "config");
  const sections = cometBftConfig(settings, trusted);
  writeDurably(join(config, "config.toml"), toml(sections), SECRET);
  writeDurably(join(config, "genesis.json"), JSON.stringify(cometBftGenesis(settings.genesis), null, 2));
  writeDurably(join(config, "priv_validator_key.json"), keyFile(settings.secrets.consensus), SECRET);
  writeDurably(join(config, "node_key.json"), keyFile(settings.secrets.node), SECRET);
  const idleMs = goDurationMs(String(sections.consensus?.create_empty_blocks_interval));
  // An interval of 0 means no empty blocks at all.
  return { idleMs: idleMs || Number.POSITIVE_INFINITY, resynced: trusted !== undefined };
}
