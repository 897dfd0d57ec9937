import { once } from "node:events";
import { connect } from "node:net";
import { join } from "node:path";
import { Request, Response } from "cosmjs-types/tendermint/abci/types";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Deframer, framed, MAX_MESSAGE_BYTES, serveAbci } from "../../src/committee/abci.js";
import { scratch } from "../rsmt.js";

test("messages come out whole, however the stream is cut", () => {
  const lengths = fc.array(fc.constantFrom(0, 1, 127, 128, 300, 16_383, 16_384), { maxLength: 5 });
  fc.assert(
    fc.property(lengths, fc.array(fc.oneof(fc.nat(3), fc.nat(20_000))), (sizes, cuts) => {
      const messages = sizes.map((size, i) => Buffer.alloc(size, 0x7e + i));
      let stream = Buffer.concat(messages.map(framed));
      const deframer = new Deframer();
      const found = [...cuts, Number.POSITIVE_INFINITY].flatMap((cut) => {
        const chunk = stream.subarray(0, cut);
        stream = stream.subarray(chunk.length);
        return [...deframer.push(chunk)];
      });
      expect(found.map((message, i) => messages[i].equals(message))).toEqual(sizes.map(() => true));
    }),
  );
});

test("a length is an unsigned varint, and one beyond the limit is refused before its body comes", () => {
  expect([...framed(new Uint8Array(300)).subarray(0, 2)]).toEqual([0xac, 0x02]);
  expect(MAX_MESSAGE_BYTES).toBe(0x40 * 128 ** 3);
  expect([...new Deframer().push(Buffer.of(0x80, 0x80, 0x80, 0x40))]).toEqual([]);
  for (const header of [Buffer.of(0x81, 0x80, 0x80, 0x40), Buffer.alloc(5, 0x80)]) {
    expect(() => [...new Deframer().push(header)]).toThrow(/larger than the limit/);
  }
});

test("requests are answered in order, until a handler fails", async () => {
  const [path, faults, seen] = [join(scratch(), "abci.sock"), [], []];
  const application = {
    checkTx: ({ tx }) => ({ code: seen.push(tx[0]) }),
    commit() {
      throw new Error("the disk is full");
    },
  };
  await serveAbci(
    application,
    path,
    (error) => faults.push(error.message),
    ([tx]) =>
      // A request that has to wait is still answered before those behind it.
      tx && new Promise((resolve) => setImmediate(resolve)),
  );
  const socket = connect(path).on("error", () => {});
  const send = (...requests) =>
    socket.write(
      Buffer.concat(requests.map((each) => framed(Request.encode(Request.fromPartial(each)).finish()))),
    );
  const [deframer, responses] = [new Deframer(), []];
  socket.on("data", (chunk) =>
    responses.push(...[...deframer.push(chunk)].map((each) => Response.decode(each))),
  );

  send({ echo: { message: "hello" } }, { checkTx: { tx: Uint8Array.of(7) } }, { flush: {} });
  while (responses.length < 3) await once(socket, "data");
  expect(responses).toMatchObject([{ echo: { message: "hello" } }, { checkTx: { code: 1 } }, { flush: {} }]);

  send({ commit: {} }, { checkTx: { tx: Uint8Array.of(8) } });
  await new Promise((closed) => socket.on("close", closed));
  expect([faults, seen, responses.length]).toEqual([["the disk is full"], [7], 3]);
});
