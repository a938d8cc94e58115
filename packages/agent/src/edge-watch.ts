import type { Fleet } from "./fleet.ts";
import type { AgentEvent } from "./events.ts";

export interface EdgePort {
  readonly switch: string;
  readonly port: number;
}

/** Tells of edge ports that die and return. No backup can repair one, so its site depends on someone hearing of it. */
export class EdgeWatch {
  readonly #fleet: Fleet;
  readonly #emit: (event: AgentEvent) => void;
  /** By switch. One that is not connected keeps what it last said. */
  readonly #down = new Map<string, ReadonlySet<number>>();

  constructor(fleet: Fleet, emit: (event: AgentEvent) => void) {
    this.#fleet = fleet;
    this.#emit = emit;
  }

  get down(): EdgePort[] {
    return [...this.#down].flatMap(([name, ports]) => Array.from(ports, (port) => ({ switch: name, port })));
  }

  /** At one switch, or after a change of plan at all of them. */
  look(onlyDatapathId?: string): void {
    const switches = this.#fleet.watched?.rules.wiring.switches ?? [];
    for (const name of this.#down.keys()) if (!switches.some((each) => each.name === name)) this.#down.delete(name);
    for (const { name, datapathId, edges } of switches) {
      const session = this.#fleet.sessions.get(datapathId);
      if (!session || datapathId !== (onlyDatapathId ?? datapathId)) continue;
      const [ports, before] = [new Set(edges.map(({ port }) => port)), this.#down.get(name)];
      const down = new Set([...ports].filter((port) => !session.isLive(port)));
      if (down.size > 0) this.#down.set(name, down);
      else this.#down.delete(name);
      for (const port of ports)
        if (down.has(port) !== (before?.has(port) ?? false))
          this.#emit({ type: "edge", switch: name, port, isDown: down.has(port) });
    }
  }
}
