// What a soak does, and when. The same seed and network give the same schedule.
import { circuitsOf } from "@sentinel/model";
import type { Network } from "@sentinel/proto";
import { below, seeded } from "@sentinel/schemes";

export const SERVERS = ["redis", "nats"] as const;
export const AGENTS = ["switch-agent-1", "switch-agent-2"] as const;
export const SERVICES = ["topology", "baseline-te", "failure-planner", "worker-1", "worker-2", ...AGENTS] as const;

const FAULTS_PER_EPISODE = 10;
const WRITES_PER_EPISODE = 10;
/** In a short episode the faults pile up. In a long one they meet plans that are being made and installed. */
const EPISODE_MS = [2000, 6000, 10_000] as const;
const LENGTH_MS = { least: 100, most: 3500 } as const;
/** Of the failures of circuits and switches. */
const SHARE_THAT_LASTS = 0.3;

export type FaultKind = keyof typeof WEIGHTS;
const WEIGHTS = {
  /** kill -9, and a new start at the end. */
  kill: 4,
  /** SIGSTOP. */
  freeze: 3,
  /** A process's open connections to one peer fall silent for good. */
  "half-open": 3,
  /** So do the new ones, until the end. */
  partition: 3,
  /** At the end, Redis starts again from its files of the beginning, or of an earlier episode. */
  rollback: 2,
  /** Redis turns replica. */
  replica: 1,
  /** Redis is at its maxmemory. */
  full: 1,
  circuit: 4,
  /** One switch, or two neighbours, lose their rules and circuits, and close no connection. */
  power: 3,
  /** A switch loses its way to one agent or both, and goes on forwarding. */
  control: 2,
} as const;

export const FAULT_KINDS = Object.keys(WEIGHTS) as FaultKind[];

export interface Fault {
  readonly kind: FaultKind;
  readonly targets: readonly string[];
  /** From the beginning of its episode. */
  readonly atMs: number;
  /** Undefined if it lasts through the episode's checks. */
  readonly forMs: number | undefined;
}

export interface Write {
  readonly atMs: number;
  /** The position of the demand that changes. */
  readonly demand: number;
  /** Of the rate in the network's file. */
  readonly factor: number;
}

/** Faults and writes that overlap, after which the cluster must come right. */
export interface Episode {
  readonly faults: readonly Fault[];
  readonly writes: readonly Write[];
}

export function scheduleFor(
  seed: number,
  faultCount: number,
  network: Network,
  demandCount: number,
  wanted: readonly FaultKind[] = FAULT_KINDS,
): Episode[] {
  const random = seeded(seed, "soak");
  const pick = <Item>(items: readonly Item[]): Item => items[below(items.length, random)];
  const kinds = FAULT_KINDS.flatMap((kind) => Array<FaultKind>(wanted.includes(kind) ? WEIGHTS[kind] : 0).fill(kind));
  const connection = (): string[] => {
    const service = pick(SERVICES);
    return [
      service,
      pick([...SERVERS, "all", ...(service.startsWith("switch-agent") ? ["topology", "switches"] : [])]),
    ];
  };
  const targetsOf: Record<FaultKind, () => string[]> = {
    kill: () => [pick([...SERVERS, ...SERVICES])],
    freeze: () => [pick([...SERVERS, ...SERVICES])],
    "half-open": connection,
    partition: connection,
    rollback: () => [pick(["recent", "earlier"])],
    replica: () => [],
    full: () => [],
    circuit: () => [pick(circuitsOf(network)).name],
    power: () => {
      const { from, to } = pick(network.links);
      return pick([[from], [from, to]]);
    },
    control: () => [pick(network.switches).name, pick([...AGENTS, "both", "both"])],
  };

  // An episode has one rollback at most, since they share their copies of Redis.
  const perEpisode = kinds.every((kind) => kind === "rollback") ? 1 : FAULTS_PER_EPISODE;
  const episodes: Episode[] = [];
  for (let left = faultCount; left > 0; left -= perEpisode) {
    const lengthMs = pick(EPISODE_MS);
    const faults: Fault[] = [];
    while (faults.length < Math.min(left, perEpisode)) {
      const kind = pick(kinds);
      if (kind === "rollback" && faults.some((each) => each.kind === kind)) continue;
      const lasts = (kind === "circuit" || kind === "power") && random() < SHARE_THAT_LASTS;
      const forMs = lasts ? undefined : LENGTH_MS.least + below(LENGTH_MS.most - LENGTH_MS.least, random);
      faults.push({ kind, targets: targetsOf[kind](), atMs: below(lengthMs, random), forMs });
    }
    const writes = Array.from({ length: WRITES_PER_EPISODE }, () => ({
      atMs: below(lengthMs + LENGTH_MS.most, random),
      demand: below(demandCount, random),
      factor: 0.25 + 4 * random(),
    }));
    const byTime = (a: { atMs: number }, b: { atMs: number }): number => a.atMs - b.atMs;
    episodes.push({ faults: faults.sort(byTime), writes: writes.sort(byTime) });
  }
  return episodes;
}

export function episodeText({ faults, writes }: Episode): string[] {
  const lines = [
    ...faults.map(({ kind, targets, atMs, forMs }) => ({
      atMs,
      text: [kind, ...targets, forMs === undefined ? "through the checks" : `for ${forMs} ms`].join(" "),
    })),
    ...writes.map(({ atMs, demand, factor }) => ({ atMs, text: `write demand ${demand} times ${factor.toFixed(3)}` })),
  ];
  return lines.sort((a, b) => a.atMs - b.atMs).map(({ atMs, text }) => `${String(atMs).padStart(6)} ms  ${text}`);
}
