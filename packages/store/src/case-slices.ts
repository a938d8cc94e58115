import type { Failure, Reroute } from "@sentinel/proto";
import { piecesOf } from "@sentinel/runtime";

interface Slice {
  readonly failure: Failure;
  /** An estimate from above. */
  readonly bytes: number;
}

const rerouteBytes = ({ weights, paths }: Reroute): number =>
  paths.reduce((sum, { links }) => sum + 20 + 4 * links.length, 12 + 8 * weights.length);

/** A case of any size as cases that each fit a piece. `joinPlan` puts them together again. */
export function slicesOf(whole: Failure): Slice[] {
  const { backups, reweights, risk } = whole;
  const bare = { ...whole, backups: [], reweights: [], risk: risk && { ...risk, reroutes: [], stoppedFlows: [] } };
  const slices = <Item>(
    items: Item[],
    bytesOf: (item: Item) => number,
    partOf: (piece: Item[]) => Partial<Failure>,
  ): Slice[] =>
    [...piecesOf(items, bytesOf)]
      .filter((piece) => piece.length > 0)
      .map((piece) => ({
        failure: { ...bare, ...partOf(piece) },
        bytes: piece.reduce((sum, item) => sum + bytesOf(item), 0),
      }));

  const all = [
    ...slices(
      backups,
      ({ links, tunnelIds }) => 12 + 4 * (links.length + tunnelIds.length),
      (piece) => ({ backups: piece }),
    ),
    ...slices(
      reweights,
      ({ weights }) => 12 + 8 * weights.length,
      (piece) => ({ reweights: piece }),
    ),
    ...slices(risk?.reroutes ?? [], rerouteBytes, (reroutes) => ({ risk: bare.risk && { ...bare.risk, reroutes } })),
    ...slices(
      risk?.stoppedFlows ?? [],
      () => 4,
      (stoppedFlows) => ({ risk: bare.risk && { ...bare.risk, stoppedFlows } }),
    ),
  ];
  return all.length > 0 ? all : [{ failure: bare, bytes: 0 }];
}
