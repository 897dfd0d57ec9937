/**
 * A core and an archive that are behind HTTP.
 *
 * @module
 */
import { isHeaderWord } from "../../../spec/9-network/hash.js";
import { takeBytes } from "../../base/arguments.js";
import { InputError } from "../../base/input-error.js";
import type { ArchiveSource, ArchiveSummary } from "../protocol/archive-layout.js";
import type { CoreLink } from "../protocol/core-link.js";
import { messageOf, Unavailable } from "../protocol/errors.js";
import { CERTIFIED_STATE, type CertifiedState } from "../protocol/state.js";
import { type Call, Endpoint } from "./endpoint.js";

const CORE_TIMEOUT_MS = 30_000;

/**
 * A link to the core at one address, or at any of several: after a failure, the next one is asked.
 *
 * @example
 * ```ts
 * const node = await openNode("net", { role: "shard", core: remoteCore("http://127.0.0.1:8640") });
 * await node.close();
 * ```
 */
export function remoteCore(...urls: string[]): CoreLink {
  if (urls.length === 0) throw new InputError("a remote core needs a URL");
  const endpoints = urls.map((url) => new Endpoint(url, CORE_TIMEOUT_MS));
  let current = 0;

  async function ask(path: string, call: Call): Promise<CertifiedState> {
    const asked = current;
    const endpoint = endpoints[asked];
    try {
      const answer = await endpoint.bytes(path, call);
      try {
        return CERTIFIED_STATE.decode(answer);
      } catch (cause) {
        throw new Unavailable(`${endpoint.url} gave a malformed answer: ${messageOf(cause)}`, { cause });
      }
    } catch (error) {
      // After a refusal too: one validator's word for it is not the committee's.
      current = (asked + 1) % endpoints.length;
      throw error;
    }
  }
  return {
    submit: async (transaction, signal) =>
      ask("/v1/core/transactions", { body: takeBytes(transaction, "the transaction"), signal }),
    latest: (signal) => ask("/v1/core/state", { signal }),
  };
}

export function remoteArchive(url: string, signal?: AbortSignal): ArchiveSource {
  const endpoint = new Endpoint(url);
  return {
    async summary() {
      const { rounds, pruned, checkpoint } = await endpoint.json<ArchiveSummary>("/v1/archive", { signal });
      const isPointer =
        checkpoint === null || (isHeaderWord(checkpoint?.round) && /^[0-9a-f]{64}$/.test(checkpoint.object));
      if (isHeaderWord(rounds) && isHeaderWord(pruned) && pruned <= rounds && isPointer)
        return { rounds, pruned, checkpoint };
      throw new Unavailable(`${endpoint.url} gave a malformed summary of its archive`);
    },
    file: (path) => endpoint.find(`/v1/archive/${path}`, { signal }),
  };
}
