// Runs for a moment in each host's namespace. A socket stays in the namespace where it was made, so once the lab has
// these, one process with one clock can send and receive for every host.
import { createSocket, type SocketType } from "node:dgram";

const [port, ...types] = process.argv.slice(2);
for (const type of types as SocketType[]) {
  const socket = createSocket({ type, ipv6Only: type === "udp6" });
  socket.bind(Number(port), () => process.send?.(type, socket));
}
