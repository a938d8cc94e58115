import { parentPort } from "node:worker_threads";
import { pack } from "./packing.ts";
import { workThrough, type Share } from "./share.ts";

parentPort?.on("message", (share: Share) => {
  for (const batch of workThrough(share)) parentPort?.postMessage(batch.map(pack));
});
