/**
 * Calls to one service, over `fetch`. The other side is not trusted: each call has a time limit, each answer
 * a size limit, and no redirect is followed.
 *
 * @module
 */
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
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw new InputError(`${url} is not an http or https URL`);
    this.url = url.replace(/\/+$/, "");
    this.#timeoutMs = timeoutMs;
  }

  /** The answer's bytes, or nothing if the service has nothing at that path. */
  async find(path: string, { body, token, signal, ...more }: Call = {}): Promise<Uint8Array | undefined> {
    signal?.throwIfAborted();
    const isBinary = body instanceof Uint8Array;
    const headers = { ...more.headers };
    if (body !== undefined) headers["content-type"] = isBinary ? BINARY : "application/json";
    if (token !== undefined) headers.authorization = `Bearer ${token}`;

    const call = new AbortController();
    const abort = (): void => call.abort(new Error("it took too long"));
    const timer = setTimeout(abort, this.#timeoutMs);
    signal?.addEventListener("abort", abort);
    let [status, bytes]: [number, Uint8Array] = [0, new Uint8Array()];
    try {
      const response = await fetch(this.url + path, {
        method: body === undefined ? "GET" : "POST",
        body: isBinary ? (body as BodyInit) : JSON.stringify(body),
        headers,
        redirect: "error",
        signal: call.signal,
      });
      [status, bytes] = [response.status, await readBounded(response)];
    } catch (cause) {
      call.abort();
      signal?.throwIfAborted();
      throw new Unavailable(`no answer from ${this.url}: ${messageOf((cause as Error).cause ?? cause)}`, {
        cause,
      });
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
    if (status === 404) return undefined;
    if (status >= 300) throw errorOf({ ...parseObject(bytes), status } as Failure);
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
