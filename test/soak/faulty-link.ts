import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

interface Pair {
  readonly sockets: Socket[];
  isSilent: boolean;
}

/** Carries connections to a port on loopback, and can fail them as a real network does: without a word. */
export class FaultyLink {
  /** Where the next connections go. */
  target: number;
  readonly #server = createServer({ noDelay: true, allowHalfOpen: true }, (socket) => this.#accept(socket));
  readonly #pairs = new Set<Pair>();
  #cuts = 0;

  private constructor(target: number) {
    this.target = target;
  }

  /** It listens on a free port of loopback, or on a socket file. */
  static async to(target: number, socketFile?: string): Promise<FaultyLink> {
    const link = new FaultyLink(target);
    await once(
      link.#server.listen(socketFile === undefined ? { host: "127.0.0.1", port: 0 } : { path: socketFile }),
      "listening",
    );
    return link;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  /** The connections that are open carry nothing ever again, and neither end is told. New ones work. */
  silence(): void {
    for (const pair of this.#pairs) pair.isSilent = true;
  }

  /** The same, and also for new connections until the function that it returns is called. */
  cut(): () => void {
    this.#cuts++;
    this.silence();
    return () => {
      this.#cuts--;
    };
  }

  /** Those who connected forget their connections, as after a reboot. A silent one stays open at its other end. */
  forget(): void {
    for (const { sockets } of this.#pairs) sockets[0].destroy();
  }

  close(): void {
    this.#server.close();
    for (const { sockets } of this.#pairs) for (const socket of sockets) socket.destroy();
  }

  #accept(client: Socket): void {
    const pair: Pair = { sockets: [client], isSilent: this.#cuts > 0 };
    if (!pair.isSilent) pair.sockets.push(connect({ host: "127.0.0.1", port: this.target, noDelay: true }));
    this.#pairs.add(pair);
    pair.sockets.forEach((from, at) => {
      const to = pair.sockets.at(at + 1) ?? (at > 0 ? client : undefined);
      from.on("data", (chunk) => pair.isSilent || to?.write(chunk));
      from.on("error", () => undefined).on("end", () => from.destroy());
      from.on("close", () => {
        if (!pair.isSilent) to?.end();
        if (pair.sockets.every(({ destroyed }) => destroyed)) this.#pairs.delete(pair);
      });
    });
  }
}
