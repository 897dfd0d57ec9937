/**
 * The commands that arrange a network's folder.
 *
 * @module
 */

import { FOLDABLE_NETWORKS } from "../../../recursion/history/protocol.js";
import type { Genesis } from "../../../spec/9-network/genesis.js";
import { nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { genesisState } from "../../network/protocol/state.js";
import { networkStatus } from "../../network/protocol/status.js";
import { genesisPath, initNetwork, type NetworkOptions } from "../../network/server/folder.js";
import { trustBasePath } from "../../network/server/wallets/epochs.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, table } from "../text.js";

export const EMBEDDED_NOTE = "The embedded core signs with local keys in one process. It tolerates no fault.";

export const STRANDED_NOTE = "Wallets need the new trust-base.json, under which their tokens do not verify.";

/** What `init` adds for a wallet network. */
export function walletsReport(folder: string, { walletNetwork }: Genesis): Report & { json: object } {
  if (walletNetwork === undefined) return { json: {}, text: [] };
  return {
    json: { walletNetwork, trustBaseFile: trustBasePath(folder) },
    text: [
      `Give wallets ${trustBasePath(folder)}. Rounds are checked by their transcripts, and cannot be folded.`,
    ],
  };
}

export function runNetInit(folder: string, options: NetworkOptions): Report {
  const genesis = initNetwork(folder, options);
  const status = networkStatus(genesis, genesisState(genesis));
  const wallets = walletsReport(folder, genesis);
  if (!status.foldable && genesis.walletNetwork === undefined) {
    warn(`rsmt: this network's history cannot be folded; that takes ${FOLDABLE_NETWORKS}`);
  }
  return {
    json: { ...status, genesisFile: genesisPath(folder), core: "embedded", ...wallets.json },
    text: [
      `Made a network of ${count(status.scheme.length, "shard")}. Its root of trust is ${genesisPath(folder)}.`,
      ...table([
        ["genesis", status.genesis],
        ["alpha", status.alpha],
        [
          "proofs",
          status.profile === null ? "transcripts under sha256" : `STARKs of the profile ${status.profile}`,
        ],
        ["quorum", `${status.threshold} of ${status.validators}`],
      ]),
      ...wallets.text,
      EMBEDDED_NOTE,
    ],
  };
}

export async function detach(folder: string, prefix: Prefix): Promise<Report> {
  const { detachShard } = await import("../../network/server/upkeep/detach.js");
  const target = await detachShard(folder, prefix);
  return { json: { prefix, folder: target }, text: [`Shard ${nameOf(prefix)} is now in ${target}.`] };
}
