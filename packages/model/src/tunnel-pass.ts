// The tunnels of all flows, written part by part. A first pass measures the parts, so that each has its place.
import { flowPass, partCountOf, type FlowPart } from "./flow-parts.ts";
import { sharedInts, type Crew, type Task } from "./tasks.ts";
import { roomForTunnels, TunnelWriter, type TunnelColumns } from "./tunnel-writer.ts";

interface TunnelCounts {
  readonly tunnels: number;
  readonly hops: number;
}

/** Neither function may change anything but the writer. */
interface TunnelSource<Input> {
  /** Exactly what `write` adds. */
  measure(input: Input, part: FlowPart): TunnelCounts;
  write(input: Input, part: FlowPart, writer: TunnelWriter): void;
}

interface Writing<Input> {
  readonly input: Input;
  /** By part: where its first goes. Until there are `columns`, how many the part before has. */
  readonly firstTunnel: Int32Array;
  readonly firstHop: Int32Array;
  readonly columns?: TunnelColumns;
}

export interface TunnelPass<Input> extends Task<never> {
  run(crew: Crew, input: Input, flowCount: number): TunnelColumns;
}

export function tunnelPass<Input>(name: string, source: TunnelSource<Input>): TunnelPass<Input> {
  const pass = flowPass(name, ({ input, firstTunnel, firstHop, columns }: Writing<Input>, part) => {
    const { number, first: flow } = part;
    if (columns)
      source.write(
        input,
        part,
        new TunnelWriter(columns, { flow, tunnel: firstTunnel[number], hop: firstHop[number] }),
      );
    else ({ tunnels: firstTunnel[number + 1], hops: firstHop[number + 1] } = source.measure(input, part));
  });
  return {
    ...pass,
    run(crew, input, flowCount) {
      const partCount = partCountOf(flowCount);
      const [firstTunnel, firstHop] = [sharedInts(partCount + 1), sharedInts(partCount + 1)];
      pass.run(crew, { input, firstTunnel, firstHop }, flowCount);
      for (const first of [firstTunnel, firstHop])
        for (let part = 0; part < partCount; part++) first[part + 1] += first[part];
      const columns = roomForTunnels(flowCount, firstTunnel[partCount], firstHop[partCount]);
      pass.run(crew, { input, firstTunnel, firstHop, columns }, flowCount);
      return columns;
    },
  };
}
