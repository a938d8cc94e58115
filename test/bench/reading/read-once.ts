// Reads one input in a process of its own, as the peak memory of a process never falls.
import { readNetwork } from "@sentinel/formats";

export interface Cost {
  readonly ms: number;
  readonly bytes: number;
}

const [warmUp, measured] = JSON.parse(process.argv[2]) as [file: string, demandsFile?: string][];
await readNetwork(warmUp[0], { demandsFile: warmUp[1] });
const [startBytes, startMs] = [process.memoryUsage.rss(), performance.now()];
await readNetwork(measured[0], { demandsFile: measured[1] });
const cost: Cost = { ms: performance.now() - startMs, bytes: process.resourceUsage().maxRSS * 1024 - startBytes };
console.log(JSON.stringify(cost));
