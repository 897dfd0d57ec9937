/**
 * The metrics route, in Prometheus's text format. Labels are route patterns and prefixes, never a user's text.
 *
 * @module
 */
import type { FastifyInstance } from "fastify";
import { nameOf } from "../../../../spec/9-network/scheme.js";
import type { ServiceStatus, ShardStatus } from "../../protocol/status.js";

type Samples = Iterable<[labels: string, value: number]>;

function metric(name: string, help: string, samples: Samples): string[] {
  const type = name.endsWith("_total") ? "counter" : "gauge";
  const lines = [...samples].map(([labels, value]) => `rsmt_${name}${labels} ${value}`);
  return [`# HELP rsmt_${name} ${help}`, `# TYPE rsmt_${name} ${type}`, ...lines];
}

export function addMetrics(app: FastifyInstance, status: () => Promise<ServiceStatus>): void {
  const [answers, seconds] = [new Map<string, number>(), new Map<string, number>()];
  app.addHook("onResponse", async (request, reply) => {
    const labels = `{route="${request.routeOptions.url ?? "unknown"}",status="${reply.statusCode}"}`;
    answers.set(labels, (answers.get(labels) ?? 0) + 1);
    seconds.set(labels, (seconds.get(labels) ?? 0) + reply.elapsedTime / 1000);
  });

  app.get("/metrics", async (_, reply) => {
    const { round, epoch, scheme, serving } = await status();
    const perShard = (value: (shard: ShardStatus) => number): Samples =>
      serving.map((shard) => [`{shard="${nameOf(shard.prefix)}"}`, value(shard)]);
    const lines = [
      metric("round", "The latest certified round.", [["", round]]),
      metric("epoch", "The epoch of the next round.", [["", epoch]]),
      metric("shards", "Shards in the scheme.", [["", scheme.length]]),
      metric(
        "shard_keys",
        "Keys under the certified root.",
        perShard(({ keys }) => keys),
      ),
      metric(
        "shard_queued",
        "Requests acknowledged and not yet certified.",
        perShard(({ queued }) => queued),
      ),
      metric(
        "shard_healthy",
        "1 unless the shard is in trouble.",
        perShard(({ trouble }) => Number(trouble === null)),
      ),
      metric("http_responses_total", "Responses sent.", answers),
      metric("http_response_seconds_total", "Time spent on those responses.", seconds),
      metric("resident_memory_bytes", "Resident memory, mapped pages of the stores included.", [
        ["", process.memoryUsage.rss()],
      ]),
    ];
    return reply.type("text/plain; version=0.0.4").send(`${lines.flat().join("\n")}\n`);
  });
}
