// Reads one input in a process of its own, as the peak memory of a process never falls.
import { readNetwork } from "@sentinel/formats";

export interface Cost {
  readonly ms: number;
  readonly bytes: number;
}

const [warmUp, measured] = JSON.parse(process.argv[2]) as [file: string, demandsFile?: string][];
await readNetwork(warmUp[0], { demandsFile: warmUp[1] });
const [startBytes, start] = [process.memoryUsage.rss(), process.cpuUsage()];
await readNetwork(measured[0], { demandsFile: measured[1] });
const { user, system } = process.cpuUsage(start);
const cost: Cost = { ms: (user + system) / 1000, bytes: process.resourceUsage().maxRSS * 1024 - startBytes };
console.log(JSON.stringify(cost));
