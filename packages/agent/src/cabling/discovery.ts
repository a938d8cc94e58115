// Finds the switches that connect and the cables between them, for a network that has no file yet.
import { setTimeout as sleep } from "node:timers/promises";
import { RefusedError, type Connection, type ListenOptions, type Port } from "@sentinel/openflow";
import { SentinelError } from "@sentinel/proto";
import { DISCOVERY_ENTRY } from "@sentinel/rules";
import { reporting } from "../agent-entries.ts";
import { listenForSwitches } from "../listener.ts";
import { portKey, Prober, type SwitchPort } from "./prober.ts";

const POLL_MS = 20;
/** Several rounds, because a probe may be lost, and a switch's flow cache lags behind its rules. */
const ROUNDS = 6;
const ROUND_MS = 250;
/** Where Open vSwitch has the port that bears the bridge's name. Above `LAST_PORT`, none is a cable's. */
const [LOCAL_PORT, LAST_PORT] = [0xfffffffe, 0xffffff00];

export interface DiscoveryOptions extends ListenOptions {
  /** How long switches may take to connect. */
  readonly waitMs: number;
  /** Go on as soon as this many have. */
  readonly switchCount?: number;
  readonly signal: AbortSignal;
  readonly onListening: (port: number) => void;
  readonly onNote: (note: string) => void;
}

export interface FoundSwitch {
  readonly datapathId: string;
  readonly bridge: string | undefined;
  readonly ports: readonly Port[];
}

/** A probe that left by one port and came in by another. */
export interface Sighting {
  readonly from: SwitchPort;
  readonly to: SwitchPort;
}

export interface Survey {
  readonly switches: readonly FoundSwitch[];
  readonly sightings: readonly Sighting[];
}

const cablePorts = ({ ports }: Connection): Port[] => [...ports.values()].filter(({ number }) => number <= LAST_PORT);

/** Adds one entry to each switch, and takes it away again. It claims no role, so an agent at work is not disturbed. */
export async function surveySwitches(options: DiscoveryOptions): Promise<Survey> {
  const { waitMs, switchCount = Infinity, signal, onNote } = options;
  const connected = new Map<string, Connection>();
  const server = await listenForSwitches(options, {
    onSwitch: (connection) => {
      const { datapathId } = connection;
      if (connected.has(datapathId)) onNote(`two connections have datapath id ${datapathId}; only the later is used`);
      connected.set(datapathId, connection);
      void connection.closed.then(() => connected.get(datapathId) === connection && connected.delete(datapathId));
    },
    onRejected: (peer, reason) => onNote(`turned away ${peer}: ${reason}`),
  });
  try {
    options.onListening(server.port);
    const deadlineMs = performance.now() + waitMs;
    while (connected.size < switchCount && performance.now() < deadlineMs) await pause(POLL_MS, signal);
    const connections = [...connected.values()].sort((a, b) => a.datapathId.localeCompare(b.datapathId));
    const sightings = connections.length > 0 ? await probeAll(connections, signal) : [];
    const switches = connections.map((each) => ({
      ...{ datapathId: each.datapathId, bridge: each.ports.get(LOCAL_PORT)?.name },
      ports: cablePorts(each).sort((a, b) => a.number - b.number),
    }));
    return { switches, sightings };
  } finally {
    await server.close();
  }
}

const pause = (ms: number, signal: AbortSignal): Promise<void> =>
  sleep(ms, undefined, { signal }).catch(() => signal.throwIfAborted());

async function probeAll(connections: readonly Connection[], signal: AbortSignal): Promise<Sighting[]> {
  const prober = new Prober();
  const sightings = new Map<string, Sighting>();
  for (const connection of connections)
    connection.on("packet", ({ inPort, frame }) => {
      const [from, to] = [
        prober.read(frame, performance.now())?.from,
        { datapathId: connection.datapathId, port: inPort },
      ];
      if (from) sightings.set(`${portKey(from)} ${portKey(to)}`, { from, to });
    });
  const onEach = (work: (connection: Connection) => Promise<unknown>): Promise<unknown> =>
    Promise.all(
      connections.map((connection) =>
        work(connection).catch((error: unknown) => {
          const what = error instanceof RefusedError ? "refused the probes" : "was lost";
          throw new SentinelError(
            "unavailable",
            `switch ${connection.datapathId} ${what}: ${(error as Error).message}`,
          );
        }),
      ),
    );

  try {
    await onEach((connection) => connection.apply([{ type: "addEntry", entry: DISCOVERY_ENTRY }]));
    for (let round = 0; round < ROUNDS; round++) {
      for (const connection of connections)
        for (const { number: port } of cablePorts(connection))
          connection.sendPacket(port, prober.frameFrom({ datapathId: connection.datapathId, port }, performance.now()));
      await pause(ROUND_MS, signal);
    }
    // A switch that has left meanwhile would seem to have no cables.
    await onEach((connection) => connection.apply([]));
    return [...sightings.values()];
  } finally {
    const removal = [{ type: "deleteEntry", entry: DISCOVERY_ENTRY }] as const;
    await Promise.all(connections.map((connection) => reporting(connection.apply(removal), () => undefined)));
  }
}
