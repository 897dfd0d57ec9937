/**
 * The metrics route, in Prometheus's text format. Labels are route patterns and prefixes, never a user's text.
 *
 * @module
 */

import { Counter, Gauge, Registry } from "prom-client";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import type { Archive } from "../archive/archive.js";
import { LAG_GAUGES, lagOf } from "./checkpoint-routes.js";
import { defineRoute, type HttpReply, type Route, textReply } from "./route.js";
import type { Condition } from "./status-routes.js";

interface Metrics {
  readonly route: Route;
  onAnswer(route: Route | undefined, status: number, seconds: number): void;
}

export function serviceMetrics(condition: Condition, archive?: Archive): Metrics {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `rsmt_${name}`, help, labelNames, registers: [registry] });
  const counter = (name: string, help: string): Counter =>
    new Counter({ name: `rsmt_${name}`, help, labelNames: ["route", "status"], registers: [registry] });
  const round = gauge("round", "The latest certified round.");
  const epoch = gauge("epoch", "The epoch of the next round.");
  const shards = gauge("shards", "Shards in the scheme.");
  const keys = gauge("shard_keys", "Keys under the certified root.", "shard");
  const queued = gauge("shard_queued", "Requests acknowledged and not yet certified.", "shard");
  const healthy = gauge("shard_healthy", "1 unless the shard is in trouble.", "shard");
  const answers = counter("http_responses_total", "Responses sent.");
  const seconds = counter("http_response_seconds_total", "Time spent on those responses.");
  const memory = gauge("resident_memory_bytes", "Resident memory, mapped pages of the stores included.");
  const able = gauge("healthy", "1 while /health answers 200.");
  const lags = archive
    ? Object.entries(LAG_GAUGES).map(([name, help]) => ({ name, shown: gauge(name, help) }))
    : [];

  /** Since the last report. The library would take longer to count an answer than the service takes to make it. */
  const tallies = new Map<Route | undefined, Map<number, { count: number; seconds: number }>>();

  function countAnswers(): void {
    for (const [route, byStatus] of tallies) {
      const pattern = route?.path.replace(/\{\w+\*\}/, "*").replace(/\{(\w+)\}/g, ":$1") ?? "unknown";
      for (const [status, tally] of byStatus) {
        answers.inc({ route: pattern, status }, tally.count);
        seconds.inc({ route: pattern, status }, tally.seconds);
      }
    }
    tallies.clear();
  }

  async function report({ signal }: { signal: AbortSignal }): Promise<HttpReply> {
    const now = await condition.status(signal);
    countAnswers();
    able.set(Number(condition.troubles().length === 0));
    round.set(now.round);
    epoch.set(now.epoch);
    shards.set(now.scheme.length);
    memory.set(process.memoryUsage.rss());
    const lag: Record<string, number> = archive ? lagOf(archive) : {};
    for (const { name, shown } of lags) shown.set(lag[name]);
    // A shard that has been split is no longer served.
    for (const perShard of [keys, queued, healthy]) perShard.reset();
    for (const shard of now.serving) {
      keys.labels(nameOf(shard.prefix)).set(shard.keys);
      queued.labels(nameOf(shard.prefix)).set(shard.queued);
      healthy.labels(nameOf(shard.prefix)).set(Number(shard.trouble === null));
    }
    return textReply(await registry.metrics(), registry.contentType);
  }

  return {
    route: defineRoute({
      method: "GET",
      path: "/metrics",
      summary: "Metrics for Prometheus",
      access: "private",
      answers: { 200: { description: "Prometheus's text format.", type: "text/plain" } },
      handle: report,
    }),
    onAnswer(answered, status, elapsed) {
      const byStatus = tallies.get(answered) ?? new Map();
      const { count = 0, seconds = 0 } = byStatus.get(status) ?? {};
      tallies.set(answered, byStatus.set(status, { count: count + 1, seconds: seconds + elapsed }));
    },
  };
}
