/** Callers that stall, crawl or never read, against servers of the test's own. */
import { once } from "node:events";
import { connect } from "node:net";
import { expect, onTestFinished, test, vi } from "vitest";
import { Allowance } from "../../src/network/server/http/allowance.js";
import { bytesReply, defineRoute, jsonReply } from "../../src/network/server/http/route.js";
import { serveRoutes } from "../../src/network/server/http/transport.js";
import { closing } from "./fixtures.js";

const MIB = 2 ** 20;
const PATIENCE_MS = 60_000;
/** More than the system buffers for a socket. */
const LARGE = new Uint8Array(24 * MIB);
const NEVER = { tickMs: 1e6 };

async function server(limits) {
  const download = vi.fn(() => bytesReply(LARGE));
  const guard = vi.fn();
  const common = { summary: "", access: "private", answers: {} };
  const routes = [
    defineRoute({ ...common, method: "GET", path: "/large", handle: download }),
    defineRoute({
      ...common,
      method: "POST",
      path: "/upload",
      upload: 32 * MIB,
      guard,
      handle: ({ upload }) => jsonReply(upload.length),
    }),
  ];
  const { url } = closing(await serveRoutes(routes, { limits }));
  async function caller(text) {
    const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    socket.write(text);
    return socket;
  }
  const headers = { "content-type": "application/octet-stream" };
  const upload = async (size) =>
    (await fetch(`${url}/upload`, { method: "POST", headers, body: new Uint8Array(size) })).json();
  return { url, caller, upload, download, guard };
}

const posting = (header) =>
  `POST /upload HTTP/1.1\r\nhost: a\r\ncontent-type: application/octet-stream\r\n${header}\r\n\r\n`;
const GET = "GET /large HTTP/1.1\r\nhost: a\r\n\r\n";
const answer = async (socket) => String((await once(socket, "data"))[0]);

/** Reads at last, and resolves with how much came before the connection ended. */
function remainder(socket) {
  let size = 0;
  socket.on("data", ({ length }) => {
    size += length;
  });
  return new Promise((resolve) => socket.on("close", () => resolve(size)));
}

test("uploads that send only their headers hold nothing", async () => {
  const { caller, upload, guard } = await server(NEVER);
  for (let i = 0; i < 16; i++)
    await caller(posting(i % 2 ? "transfer-encoding: chunked" : `content-length: ${32 * MIB}`));
  await vi.waitFor(() => expect(guard).toHaveBeenCalledTimes(16), PATIENCE_MS);
  expect(await upload(MIB)).toBe(MIB);
});

test("a sender that stops, or only drips, is told so and dropped", async () => {
  const { caller } = await server({ tickMs: 5 });
  const [idle, dripping] = [
    await caller(posting("content-length: 9")),
    await caller(posting(`content-length: ${MIB}`)),
  ];
  const drip = setInterval(() => dripping.write("x"), 1);
  onTestFinished(() => clearInterval(drip));
  const ends = [idle, dripping].map(remainder);
  for (const text of await Promise.all([idle, dripping].map(answer))) expect(text).toContain(" 408 ");
  await Promise.all(ends);
});

test("when memory runs out, an unfinished upload makes room for a new one", async () => {
  const { caller, upload } = await server({ ...NEVER, heldBytes: 4 * MIB });
  const hog = await caller(posting(`content-length: ${32 * MIB}`));
  let told = "";
  hog.on("data", (data) => {
    told += data;
  });
  hog.write(new Uint8Array(3.875 * MIB));
  for (let i = 0; i < 200 && told === ""; i++) expect(await upload(MIB / 4)).toBe(MIB / 4);
  expect(told).toContain(" 503 ");
});

test("a chunked body is held to the limit too", async () => {
  const { caller } = await server(NEVER);
  const socket = await caller(`${posting("transfer-encoding: chunked")}${(33 * MIB).toString(16)}\r\n`);
  socket.write(new Uint8Array(33 * MIB));
  expect(await answer(socket)).toContain(" 413 ");
});

test("a caller that never reads is dropped, and what it asked ahead is never made", async () => {
  const { caller, download } = await server({ tickMs: 5 });
  const socket = await caller(GET.repeat(8));
  // A socket that is not read learns of its end only by writing. Empty lines between requests mean nothing.
  await vi.waitFor(() => expect(!socket.write("\r\n") && socket.destroyed).toBe(true), PATIENCE_MS);
  expect(download).toHaveBeenCalledTimes(1);
});

test("an unread answer makes room for one that is read", async () => {
  const { url, caller, download } = await server({ ...NEVER, heldBytes: 32 * MIB });
  const hog = await caller(GET);
  await vi.waitFor(() => expect(download).toHaveBeenCalled(), PATIENCE_MS);
  expect((await (await fetch(`${url}/large`)).arrayBuffer()).byteLength).toBe(LARGE.length);
  expect(await remainder(hog)).toBeLessThan(LARGE.length);
});

test("requests that are sent ahead are answered in turn", async () => {
  const { caller } = await server(NEVER);
  const socket = await caller(
    `${posting("content-length: 1")}a${posting("content-length: 2\r\nconnection: close")}ab`,
  );
  expect((await socket.toArray()).join("")).toMatch(/ 200 .*\r\n\r\n1HTTP.* 200 .*\r\n\r\n2$/s);
});

test("idle connections make room for a new one", async () => {
  const { caller, upload } = await server({ ...NEVER, connections: 4 });
  const ended = remainder(await caller(""));
  for (let i = 0; i < 3; i++) await caller("");
  expect(await upload(1)).toBe(1);
  await ended;
});

test("what runs out is taken from the address that holds the most, but never from work in hand", () => {
  const allowance = new Allowance(10);
  const evicted = [];
  const hold = (address, amount) => {
    const share = allowance.open(address, () => evicted.push(address));
    share.take(amount);
    return share;
  };
  hold("shard", 4);
  for (let i = 0; i < 5; i++) hold("stranger", 2);
  expect(evicted).toEqual(["stranger", "stranger"]);

  const busy = new Allowance(10);
  const share = busy.open("shard", () => evicted.push("shard"));
  share.take(9);
  share.pin();
  busy.open("late", () => evicted.push("late")).take(2);
  expect(evicted.slice(2)).toEqual(["late"]);
});
