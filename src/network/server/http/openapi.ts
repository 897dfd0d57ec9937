/**
 * A service's description of itself in OpenAPI 3.1, derived from its routes. It lists only what this role serves.
 *
 * @module
 */
import { z } from "zod";
import { BINARY, type Failure, MAX_JSON_BYTES } from "../../protocol/http.js";
import { defineRoute, type HttpReply, JSON_TYPE, jsonReply, type Route } from "./route.js";

export const FAILURE_SCHEMA = z.object({
  status: z.int(),
  error: z.string(),
  rule: z.string().optional().describe("The rule that refused it. Unlike the words, it is stable."),
  detail: z.string().optional(),
  statement: z.string().optional().describe("The statement of the paper that the rule comes from."),
}) satisfies z.ZodType<Failure>;

/** The input side of a schema: hex, and not the bytes that a handler is given. */
function jsonSchema(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, { io: "input" });
  return rest;
}

function parameters(place: "path" | "query", schema: z.ZodType | undefined): object[] {
  const { properties = {}, required = [] } = schema === undefined ? {} : jsonSchema(schema);
  return Object.entries(properties).map(([name, property]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema: property,
  }));
}

function response({ description, schema, type }: Route["answers"][number]): object {
  if (type !== undefined) return { description, content: { [type]: {} } };
  const described = schema === undefined ? { $ref: "#/components/schemas/Failure" } : jsonSchema(schema);
  return { description, content: { [JSON_TYPE]: { schema: described } } };
}

function operation({ method, path, summary, params, query, body, answers, guard, ...limits }: Route): object {
  const words = path.match(/[a-z]\w*/gi)?.filter((word) => word !== "v1") ?? [];
  const content =
    body === undefined
      ? { [limits.uploadType ?? BINARY]: {} }
      : { [JSON_TYPE]: { schema: jsonSchema(body) } };
  const otherwise = { description: "A failure. After 408, 500 and 503 the request may be sent again." };
  return {
    operationId: method.toLowerCase() + words.map((word) => word[0].toUpperCase() + word.slice(1)).join(""),
    summary,
    parameters: [...parameters("path", params), ...parameters("query", query)],
    ...(method === "POST" && {
      requestBody: {
        description: `At most ${limits.upload ?? limits.bodyLimit ?? MAX_JSON_BYTES} bytes.`,
        required: true,
        content,
      },
    }),
    responses: Object.fromEntries(
      Object.entries({ ...answers, default: otherwise }).map(([status, answer]) => [
        status,
        response(answer),
      ]),
    ),
    security: guard === undefined ? [] : [{ token: [] }],
  };
}

function describeService(routes: readonly Route[]): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const each of routes) {
    const path = each.path.replace("*}", "}");
    paths[path] = { ...paths[path], [each.method.toLowerCase()]: operation(each) };
  }
  return {
    openapi: "3.1.0",
    info: {
      title: "Unicity aggregation layer",
      version: "1",
      description:
        "An append-only dictionary. Trust no answer until its proof is verified against the genesis.",
    },
    // Relative to this document, so that it holds behind a proxy that adds a prefix.
    servers: [{ url: ".." }],
    paths,
    components: {
      schemas: { Failure: jsonSchema(FAILURE_SCHEMA) },
      securitySchemes: { token: { type: "http", scheme: "bearer" } },
    },
  };
}

/** The routes, and one more that describes them all. */
export function withOpenApi(routes: readonly Route[]): Route[] {
  let described: HttpReply | undefined;
  const all: Route[] = [
    ...routes,
    defineRoute({
      method: "GET",
      path: "/v1/openapi.json",
      summary: "This description",
      access: "read",
      answers: { 200: { description: "An OpenAPI 3.1 document.", type: JSON_TYPE } },
      handle() {
        described ??= jsonReply(describeService(all));
        return described;
      },
    }),
  ];
  return all;
}
