const SEND_FRAMES = `
import socket, sys, time
times, per_second = int(sys.argv[1]), int(sys.argv[2])
frames = [bytes.fromhex(line) for line in sys.stdin] * times
out = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
out.bind(("eth0", 0))
start = time.monotonic()
for number, frame in enumerate(frames):
    time.sleep(max(0, start + number / per_second - time.monotonic()))
    out.send(frame)
`;

/** Sends the frames out of a host's eth0, all of them `times` times, and stops. */
export function sendFrames(
  host: { run(command: string[], inputLines: string[]): Promise<string> },
  frames: readonly Buffer[],
  times: number,
  perSecond: number,
): Promise<string> {
  const command = ["/usr/bin/python3", "-c", SEND_FRAMES, String(times), String(perSecond)];
  return host.run(
    command,
    frames.map((frame) => frame.toString("hex")),
  );
}
