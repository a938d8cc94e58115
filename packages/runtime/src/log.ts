import { pino, type Logger } from "pino";

/** So much waits in memory for a log that cannot be written. Later lines are dropped. */
const BACKLOG_BYTES = 2 ** 24;

/** A service must not end because the disk of its log is full. `descriptor` is where the lines go. */
export function logOf(service: string, level: string, descriptor = 1): Logger {
  const destination = pino.destination({ dest: descriptor, sync: true, maxLength: BACKLOG_BYTES });
  destination.on("error", () => undefined);
  return pino({ level, base: { service, pid: process.pid } }, destination);
}
