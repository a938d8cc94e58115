import type { Network } from "@sentinel/proto";

/** Every simple path between two switches that keeps off the `dead` links. */
export function allPaths({ links }: Network, from: string, to: string, dead: readonly number[] = []): number[][] {
  const onwards = (at: string, visited: readonly string[]): number[][] =>
    at === to
      ? [[]]
      : links.flatMap((link, position) =>
          link.from !== at || visited.includes(link.to) || dead.includes(position)
            ? []
            : onwards(link.to, [...visited, link.to]).map((rest) => [position, ...rest]),
        );
  return onwards(from, [from]);
}
