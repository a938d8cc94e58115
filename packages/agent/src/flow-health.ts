// Which flows get through, found by walking the rules that the switches have confirmed, not those that they should have.
import {
  downText,
  ModelNetwork,
  ModelSwitch,
  probeMaker,
  type Loss,
  type PortIsLive,
  type Steps,
} from "@sentinel/rules";
import type { Fleet } from "./fleet.ts";
import { Generation } from "./generation.ts";

export interface TroubledFlow {
  readonly ingress: string;
  readonly egress: string;
  /** Of its packets, from 0 to 1. */
  readonly share: number;
  readonly cause: string;
}

export interface FlowHealth {
  /** How many flows deliver all of their packets, on tunnels or on backups. */
  up: number;
  readonly broken: TroubledFlow[];
  /** These pass a switch that is not connected. */
  readonly unknown: TroubledFlow[];
}

/** Yields after each ingress, so that the caller can let flips through. */
export function* assessFlows(fleet: Fleet, miscabled: readonly string[] = []): Steps<FlowHealth> {
  const health: FlowHealth = { up: 0, broken: [], unknown: [] };
  const live = fleet.watched;
  if (!live) return health;
  const sessions = new Map(fleet.sessions);
  const models = new Map<string, ModelSwitch>();
  for (const [datapathId, { installed }] of sessions) {
    models.set(datapathId, new ModelSwitch(installed));
    yield;
  }
  // During an update, packets may be on circuits that only the old plan has.
  const generations = [...fleet.banks.filter((holding) => holding instanceof Generation), live];
  const network = new ModelNetwork(
    generations.flatMap(({ rules }) => rules.wiring.links),
    models,
    miscabled,
  );
  const probesOf = probeMaker(
    live.rules.wiring,
    [...sessions.values()].map(({ installed }) => installed),
  );
  const isLive: PortIsLive = ({ datapathId }, port) => sessions.get(datapathId)?.isLive(port) ?? true;
  const { activeCase } = fleet.watch;
  const stopped = new Set(live.plan.risks?.cases.find(({ name }) => name === activeCase)?.risk?.stoppedFlows);
  const stopCause = `it is stopped, as ${activeCase ?? ""} cuts it off: ${downText(fleet.watch.circuitsThatAre("down"))}`;

  for (const [position, { ingress, egress }] of live.plan.flows.entries()) {
    if (position > 0 && ingress !== live.plan.flows[position - 1].ingress) yield;
    const { datapathId } = live.rules.wiring.switchNamed(ingress);
    const walks = (sessions.get(datapathId)?.possiblePointers ?? [undefined]).flatMap((pointer): Loss[][] => {
      if (pointer) models.get(datapathId)?.add(pointer);
      else if (sessions.has(datapathId))
        return [[{ kind: "dropped", share: 1, at: ingress, cause: "it has no pointer" }]];
      return probesOf(ingress, egress).map((probe) => network.walk(probe, isLive).losses);
    });
    const broken = worstOf(walks.map((losses) => losses.filter(({ kind }) => kind !== "unknown")));
    const trouble = broken ?? worstOf(walks);
    if (broken && stopped.has(position)) broken.cause = `at ${ingress}, ${stopCause}`;
    if (trouble) (broken ? health.broken : health.unknown).push({ ingress, egress, ...trouble });
    else health.up++;
  }
  return health;
}

function worstOf(walks: readonly (readonly Loss[])[]): { share: number; cause: string } | undefined {
  return walks
    .filter((losses) => losses.length > 0)
    .map((losses) => ({
      share: losses.reduce((sum, { share }) => sum + share, 0),
      cause: `at ${losses[0].at}, ${losses[0].cause}`,
    }))
    .sort((a, b) => b.share - a.share)
    .at(0);
}
