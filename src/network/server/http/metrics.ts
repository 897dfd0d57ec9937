/**
 * The metrics route, in Prometheus's text format. Labels are route patterns and prefixes, never a user's text.
 *
 * @module
 */

import type { FastifyInstance } from "fastify";
import { Counter, Gauge, Registry } from "prom-client";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import type { ServiceStatus } from "../../protocol/status.js";

export function addMetrics(app: FastifyInstance, status: () => Promise<ServiceStatus>): void {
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

  app.addHook("onResponse", async (request, reply) => {
    const labels = { route: request.routeOptions.url ?? "unknown", status: reply.statusCode };
    answers.inc(labels);
    seconds.inc(labels, reply.elapsedTime / 1000);
  });

  app.get("/metrics", async (_, reply) => {
    const now = await status();
    round.set(now.round);
    epoch.set(now.epoch);
    shards.set(now.scheme.length);
    memory.set(process.memoryUsage.rss());
    // A shard that has been split is no longer served.
    for (const perShard of [keys, queued, healthy]) perShard.reset();
    for (const shard of now.serving) {
      keys.labels(nameOf(shard.prefix)).set(shard.keys);
      queued.labels(nameOf(shard.prefix)).set(shard.queued);
      healthy.labels(nameOf(shard.prefix)).set(Number(shard.trouble === null));
    }
    return reply.type(registry.contentType).send(await registry.metrics());
  });
}
