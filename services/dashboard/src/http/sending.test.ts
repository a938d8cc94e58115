import { once } from "node:events";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { createInterface } from "node:readline";
import { setImmediate as turn } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { Board } from "../board.ts";
import { sendNews, sendSheet } from "./sending.ts";

/** More than the kernel's buffers hold, so that a browser that does not read holds the writer up. */
const LARGE_BYTES = 32 * 2 ** 20;

async function serving(answer) {
  const responses = [];
  const server = createServer((request, response) => (responses.push(response), answer(request, response)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  const open = async (headers) => (await once(get({ host: "127.0.0.1", port, headers }), "response"))[0];
  return { port, responses, open };
}

test("a browser that does not read has little kept for it, and is then given only the newest of each part", async () => {
  const board = new Board();
  board.post("large", "x".repeat(LARGE_BYTES));
  const { open, responses } = await serving((_, response) => sendNews(response, [board]));
  const answer = await open();
  for (let revision = 1; revision <= 200; revision++) {
    board.post("info", revision);
    await turn();
  }
  expect(responses[0].writableLength).toBeLessThan(2 ** 18);

  for await (const line of createInterface(answer))
    if (line.startsWith('data: {"info"')) {
      expect(line).toBe('data: {"info":200}');
      break;
    }
  answer.destroy();
  await expect.poll(() => board.hasReaders).toBe(false);
});

test("requests that share a connection all stop reading when it closes", async () => {
  const board = new Board();
  board.post("large", "x".repeat(2 ** 20));
  const { port, responses } = await serving((_, response) => sendNews(response, [board]));
  const socket = connect(port, "127.0.0.1");
  socket.write("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(2));
  await expect.poll(() => responses.length).toBe(2);
  socket.destroy();
  await expect.poll(() => board.hasReaders).toBe(false);
});

test("a sheet is unzipped for a client that takes no gzip", async () => {
  const sheet = { bytes: gzipSync('"figures"'), signal: new AbortController().signal };
  const { open } = await serving((request, response) => sendSheet(request, response, sheet));
  for (const [accepted, expected] of [
    ["gzip, br", sheet.bytes],
    ["gzip;q=0", Buffer.from('"figures"')],
  ])
    expect(Buffer.concat(await (await open({ "accept-encoding": accepted })).toArray())).toEqual(expected);
});

test("a slow download holds little, and ends when its sheet is thrown away", async () => {
  const discarding = new AbortController();
  const sheet = { bytes: Buffer.alloc(LARGE_BYTES), signal: discarding.signal };
  const { open, responses } = await serving((request, response) => sendSheet(request, response, sheet));
  const answer = await open({ "accept-encoding": "gzip" });
  expect(responses[0].writableLength).toBeLessThan(2 ** 18);
  discarding.abort();
  await expect(answer.toArray()).rejects.toThrow("aborted");
});
