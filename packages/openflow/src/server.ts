import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import { createServer as createTlsServer, TLSSocket } from "node:tls";
import type { ChannelOptions } from "./channel.ts";
import { Connection } from "./connection.ts";

const MAX_CONNECTIONS = 20_000;

/** PEM text. A switch must present a certificate that `ca` has signed. */
export interface TlsCredentials {
  readonly key: string;
  readonly cert: string;
  readonly ca: string;
  /** The certificate must also name the switch's datapath id, so that one switch cannot pose as another. */
  readonly checkDatapathId?: boolean;
}

export interface ListenOptions extends ChannelOptions {
  /** Default 127.0.0.1. */
  readonly host?: string;
  /** 0 takes a free one. Default 6653. */
  readonly port?: number;
  readonly tls?: TlsCredentials;
}

export interface ServerHandlers {
  readonly onSwitch: (connection: Connection) => void;
  /** A peer that did not get through the handshake. */
  readonly onRejected?: (peer: string, reason: string) => void;
}

export interface Server {
  readonly port: number;
  /** Stops listening and ends every connection. */
  close(): Promise<void>;
}

/** As its common name or as one of its DNS names. */
function isNamedBy(socket: Socket, datapathId: string): boolean {
  const certificate = socket instanceof TLSSocket ? socket.getPeerX509Certificate() : undefined;
  return certificate?.checkHost(datapathId, { subject: "always", wildcards: false }) !== undefined;
}

export async function listen(options: ListenOptions, { onSwitch, onRejected }: ServerHandlers): Promise<Server> {
  const { host = "127.0.0.1", port = 6653, tls } = options;
  const peerOf = (socket: Socket): string => socket.remoteAddress ?? "a peer";
  const greet = (socket: Socket): void => {
    const peer = peerOf(socket);
    const admit = (connection: Connection): void => {
      if (!tls?.checkDatapathId || isNamedBy(socket, connection.datapathId)) {
        onSwitch(connection);
        return;
      }
      const reason = `its certificate does not name its datapath id, ${connection.datapathId}`;
      connection.close(reason);
      onRejected?.(peer, reason);
    };
    Connection.open(socket, options).then(admit, (error: unknown) => onRejected?.(peer, (error as Error).message));
  };
  const server = tls
    ? createTlsServer({ ...tls, requestCert: true, rejectUnauthorized: true }, greet).on(
        "tlsClientError",
        (error, socket) => onRejected?.(peerOf(socket), `TLS failed: ${error.message.trim()}`),
      )
    : createServer(greet);

  server.maxConnections = MAX_CONNECTIONS;
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
  });
  await once(server.listen(port, host), "listening");
  // Such as running out of file descriptors, which must not end the switches that are connected.
  server.on("error", (error: Error) => onRejected?.("a peer", error.message));

  return {
    port: (server.address() as AddressInfo).port,
    close: async () => {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await closed;
    },
  };
}
