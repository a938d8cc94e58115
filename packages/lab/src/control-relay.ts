import { once } from "node:events";
import { connect, createServer, type Server, type Socket } from "node:net";

/** Joins the switches, whose namespace has no way out, to a controller on this machine's loopback. */
export class ControlRelay {
  /** Where the switches' next connections go. */
  port: number;
  readonly #delayMs: number;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();

  private constructor(port: number, delayMs: number) {
    this.port = port;
    this.#delayMs = delayMs;
    this.#server = createServer((fromSwitch) => {
      const toController = connect({ host: "127.0.0.1", port: this.port, noDelay: true });
      this.#carry(fromSwitch, toController);
      this.#carry(toController, fromSwitch);
    });
  }

  /** `delayMs` is added in each direction. */
  static async start(socketFile: string, port: number, delayMs: number): Promise<ControlRelay> {
    const relay = new ControlRelay(port, delayMs);
    await once(relay.#server.listen(socketFile), "listening");
    return relay;
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #carry(from: Socket, to: Socket): void {
    // Timers of one length fire in the order in which they were set.
    const later = (act: () => unknown): unknown => (this.#delayMs > 0 ? setTimeout(act, this.#delayMs) : act());
    this.#sockets.add(from);
    from.on("data", (chunk) => later(() => to.write(chunk)));
    from.on("error", () => undefined);
    from.on("close", () => {
      this.#sockets.delete(from);
      later(() => to.end());
    });
  }
}
