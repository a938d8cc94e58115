import { listen } from "@sentinel/openflow";
import { SentinelError } from "@sentinel/proto";

export const listenForSwitches: typeof listen = (options, handlers) =>
  listen(options, handlers).catch((error: unknown) => {
    throw new SentinelError("unavailable", `cannot listen for switches: ${(error as Error).message}`, { cause: error });
  });
