/**
 * The commands that arrange a network's folder.
 *
 * @module
 */
import { nameOf, type Prefix } from "../../../spec/9-network/scheme.js";
import { genesisState } from "../../network/protocol/state.js";
import { networkStatus } from "../../network/protocol/status.js";
import { genesisPath, initNetwork, type NetworkOptions } from "../../network/server/folder.js";
import type { Report } from "../report.js";
import { warn } from "../terminal.js";
import { count, table } from "../text.js";

export const EMBEDDED_NOTE = "The embedded core signs with local keys in one process. It tolerates no fault.";

export function runNetInit(folder: string, options: NetworkOptions): Report {
  const genesis = initNetwork(folder, options);
  const status = networkStatus(genesis, genesisState(genesis));
  if (!status.foldable) {
    warn(
      "rsmt: this network's history cannot be folded; that takes the suite poseidon2 and the profile small",
    );
  }
  return {
    json: { ...status, genesisFile: genesisPath(folder), core: "embedded" },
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
      EMBEDDED_NOTE,
    ],
  };
}

export async function detach(folder: string, prefix: Prefix): Promise<Report> {
  const { detachShard } = await import("../../network/server/shard/detach.js");
  const target = await detachShard(folder, prefix);
  return { json: { prefix, folder: target }, text: [`Shard ${nameOf(prefix)} is now in ${target}.`] };
}
