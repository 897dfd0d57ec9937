/**
 * Calls to one service, over `fetch`. The other side is not trusted: each call has a time limit, each answer
 * a size limit, and no redirect is followed.
 *
 * @module
 */
import { isBytes } from "../../../spec/primitives/bits.js";
import { within } from "../../base/deadline.js";
import { InputError } from "../../base/input-error.js";
import { messageOf, Unavailable } from "../protocol/errors.js";
import { BINARY, errorOf, type Failure, MAX_WAIT_MS } from "../protocol/http.js";
import { MAX_TRANSACTION_BYTES } from "../protocol/transactions.js";

const MAX_ANSWER_BYTES = MAX_TRANSACTION_BYTES;

export interface Call {
  /** Makes it a POST: of bytes as they are, or of anything else as JSON. */
  body?: object;
  token?: string;
  headers?: Record<string, string>;
  signal?: AbortSignal;
}

async function readBounded(response: Response): Promise<Uint8Array> {
  const chunks: BlobPart[] = [];
  const reader = response.body?.getReader();
  for (let size = 0, chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    size += chunk.value.length;
    if (size > MAX_ANSWER_BYTES) throw new Error(`its answer is longer than ${MAX_ANSWER_BYTES} bytes`);
    chunks.push(chunk.value);
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

function parseObject(bytes: Uint8Array): object | undefined {
  try {
    const json = JSON.parse(new TextDecoder().decode(bytes));
    return typeof json === "object" && json !== null ? json : undefined;
  } catch {
    return undefined;
  }
}

export class Endpoint {
  readonly url: string;
  readonly #timeoutMs: number;

  constructor(url: string, timeoutMs = 2 * MAX_WAIT_MS) {
    if (typeof url !== "string") throw new InputError("the URL of a service must be a string");
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw new InputError(`${url} is not an http or https URL`);
    this.url = url.replace(/\/+$/, "");
    this.#timeoutMs = timeoutMs;
  }

  /** The answer's bytes, or nothing if the service has nothing at that path. */
  async find(path: string, { body, token, signal, ...more }: Call = {}): Promise<Uint8Array | undefined> {
    const isBinary = isBytes(body);
    const headers = { ...more.headers };
    if (body !== undefined) headers["content-type"] = isBinary ? BINARY : "application/json";
    if (token !== undefined) headers.authorization = `Bearer ${token}`;

    const exchange = async (limit: AbortSignal): Promise<[Response, Uint8Array]> => {
      const response = await fetch(this.url + path, {
        method: body === undefined ? "GET" : "POST",
        body: isBinary ? (body as BodyInit) : JSON.stringify(body),
        headers,
        // Not "error", under which Node's fetch fails on any 421 to a POST.
        redirect: "manual",
        signal: limit,
      });
      return [response, await readBounded(response)];
    };
    const [response, bytes] = await within(this.#timeoutMs, signal, exchange).catch((cause) => {
      signal?.throwIfAborted();
      throw new Unavailable(`no answer from ${this.url}: ${messageOf(cause?.cause ?? cause)}`, { cause });
    });
    const { status } = response;
    if (status === 404) return undefined;
    // A browser shows a redirect as status 0.
    if (!response.ok && status < 400)
      throw new Unavailable(`${this.url} answered with a redirect, which is not followed`);
    if (!response.ok) {
      throw errorOf({ ...parseObject(bytes), status } as Failure, response.headers.get("retry-after"));
    }
    return bytes;
  }

  async bytes(path: string, call?: Call): Promise<Uint8Array> {
    const bytes = await this.find(path, call);
    if (bytes === undefined) throw new InputError(`${this.url} does not serve ${path}`);
    return bytes;
  }

  /** A JSON object, whose fields are only what the service claims. */
  async json<T>(path: string, call?: Call): Promise<T> {
    const json = parseObject(await this.bytes(path, call));
    if (json === undefined)
      throw new Unavailable(`${this.url} answered ${path} with something other than JSON`);
    return json as T;
  }
}
