import { randomInt } from "node:crypto";
import { createServer, type Server } from "node:net";
import { SentinelError } from "@sentinel/proto";

/** Below the range of outgoing connections, one of which could otherwise take a port while its server restarts. */
const BLOCKS = { firstPort: 20_000, size: 300, count: 40 } as const;

function bind(port: number): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).on("error", () => resolve(undefined));
    server.listen(port, "127.0.0.1", () => resolve(server.unref()));
  });
}

async function isFree(port: number): Promise<boolean> {
  const server = await bind(port);
  if (server) await new Promise((resolve) => server.close(resolve));
  return server !== undefined;
}

/**
 * Free loopback ports for the names, in the block of last time if it is free, so that switches and scripts find them
 * again. This process holds the block's first port, which keeps any other `sentinel up` out of it.
 * `lastNames` count back from the block's end, so that they neither move the others nor move with their number.
 */
export async function choosePorts(
  names: readonly string[],
  lastBlock: unknown,
  lastNames: readonly string[] = [],
): Promise<{ block: number; ports: Record<string, number> }> {
  const start = Number.isInteger(lastBlock) ? Math.abs(Number(lastBlock)) : randomInt(BLOCKS.count);
  for (let step = 0; step < BLOCKS.count; step++) {
    const block = (start + step) % BLOCKS.count;
    const first = BLOCKS.firstPort + block * BLOCKS.size;
    const claim = await bind(first);
    const ports = Object.fromEntries([
      ...names.map((name, at) => [name, first + 1 + at] as const),
      ...lastNames.map((name, at) => [name, first + BLOCKS.size - 1 - at] as const),
    ]);
    if (claim && (await Promise.all(Object.values(ports).map(isFree))).every(Boolean)) return { block, ports };
    claim?.close();
  }
  throw new SentinelError("resource-exhausted", `no block of loopback ports from ${BLOCKS.firstPort} up is free`);
}
