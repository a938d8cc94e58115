// Backups cross between threads as one flat array. As objects they take as long to copy as to compute.
import type { Backup } from "@sentinel/proto";
import type { Solved } from "./share.ts";

export interface Packed extends Solved {
  /** For each backup: the number of links, the links, the number of tunnels, their ids. */
  readonly backups: Uint32Array;
}

export function pack({ failure, ...rest }: Solved): Packed {
  const size = failure.backups.reduce((sum, { links, tunnelIds }) => sum + 2 + links.length + tunnelIds.length, 0);
  const backups = new Uint32Array(size);
  let at = 0;
  const write = (list: readonly number[]): void => {
    backups[at++] = list.length;
    for (const item of list) backups[at++] = item;
  };
  for (const { links, tunnelIds } of failure.backups) {
    write(links);
    write(tunnelIds);
  }
  return { ...rest, failure: { ...failure, backups: [] }, backups };
}

export function unpack({ failure, backups: flat, ...rest }: Packed): Solved {
  let at = 0;
  const read = (): number[] => {
    const list = new Array<number>(flat[at++]);
    for (let i = 0; i < list.length; i++) list[i] = flat[at++];
    return list;
  };
  const backups: Backup[] = [];
  while (at < flat.length) backups.push({ links: read(), tunnelIds: read() });
  return { ...rest, failure: { ...failure, backups } };
}
