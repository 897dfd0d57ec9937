/**
 * The processes behind a gateway, and which shards each of them serves. They say so themselves, so a split, a moved
 * shard or one more replica of a listed address needs no configuration.
 *
 * @module
 */
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { bytesToHex } from "@noble/hashes/utils.js";
import { z } from "zod";
import type { Genesis } from "../../../../spec/9-network/genesis.js";
import { covers, isPrefix, nameOf, type Prefix } from "../../../../spec/9-network/scheme.js";
import { within } from "../../../base/deadline.js";
import { Endpoint } from "../../client/endpoint.js";
import { messageOf } from "../../protocol/errors.js";

const SURVEY_MS = 1000;
/** Longer than a node holds a call, and half of the SDK's patience. */
const ANSWER_MS = 5000;

const STATUS = z.object({
  genesis: z.string(),
  serving: z.array(z.object({ prefix: z.string().refine(isPrefix), trouble: z.string().nullable() })),
});

interface Upstream {
  readonly endpoint: Endpoint;
  /** As it last said. They are kept while it is down. */
  prefixes: readonly Prefix[];
  /** Why it is asked last, until a survey finds it well. */
  trouble: string | undefined;
}

/** A part of the key space under `top` that none of the prefixes covers. */
function gapIn(prefixes: readonly Prefix[], top: Prefix = ""): Prefix | undefined {
  if (prefixes.includes(top)) return undefined;
  const below = prefixes.filter((prefix) => prefix.startsWith(top));
  return below.length === 0 ? top : (gapIn(below, `${top}0`) ?? gapIn(below, `${top}1`));
}

export class Upstreams {
  readonly #all: Upstream[];
  readonly #genesis: string;
  readonly #log: ((line: string) => void) | undefined;

  constructor(genesis: Genesis, urls: readonly string[], log?: (line: string) => void) {
    this.#genesis = bytesToHex(genesis.digest);
    this.#log = log;
    this.#all = [...new Set(urls)].map((url) => ({
      endpoint: new Endpoint(url, ANSWER_MS),
      prefixes: [],
      trouble: undefined,
    }));
  }

  /** Those that serve the state's shard, or any shard. The first is drawn by lot, so one that lags cannot hide a proof for long. */
  serving(stateId?: Uint8Array): Upstream[] {
    const able = this.#all.filter(({ prefixes }) =>
      prefixes.some((prefix) => !stateId || covers(prefix, stateId)),
    );
    const first = randomInt(Math.max(1, able.length));
    const inTurn = [...able.slice(first), ...able.slice(0, first)];
    return inTurn.sort((a, b) => Number(a.trouble !== undefined) - Number(b.trouble !== undefined));
  }

  troubles(): string[] {
    const gap = gapIn(this.#all.flatMap(({ prefixes, trouble }) => (trouble === undefined ? prefixes : [])));
    return gap === undefined ? [] : [`no process is in good order for shard ${nameOf(gap)}`];
  }

  /** Asks each process once what it serves. */
  async survey(signal: AbortSignal): Promise<void> {
    await Promise.all(this.#all.map((upstream) => this.#ask(upstream, signal)));
  }

  /** Asks each again and again, at its own pace, until the signal aborts. */
  async watch(signal: AbortSignal): Promise<void> {
    const watching = this.#all.map(async (upstream) => {
      while (await sleep(SURVEY_MS, true, { signal }).catch(() => false)) await this.#ask(upstream, signal);
    });
    await Promise.all(watching);
  }

  async #ask(upstream: Upstream, outer: AbortSignal): Promise<void> {
    const { endpoint } = upstream;
    let trouble: string | undefined;
    try {
      const { data } = STATUS.safeParse(
        await within(2 * SURVEY_MS, outer, (signal) => endpoint.json("/v1/status", { signal })),
      );
      const serving = data?.genesis === this.#genesis ? data.serving : [];
      upstream.prefixes = serving.map(({ prefix }) => prefix);
      trouble =
        serving.length === 0
          ? "it serves no shard of this network"
          : (serving.find((shard) => shard.trouble)?.trouble ?? undefined);
    } catch (error) {
      trouble = messageOf(error);
    }
    if (trouble !== undefined && upstream.trouble === undefined && !outer.aborted)
      this.#log?.(`${endpoint.url}: ${trouble}`);
    upstream.trouble = trouble;
  }
}
