// A plan may have fewer links than the map that it is shown on, so its links are found there by name.
import type { Chart, Report } from "../src/model.ts";
import type { Scene } from "./map.ts";

export type Picture = Omit<Scene, "caption">;

export function chartOf({ switches, land, links, failures }: Report): Chart {
  return {
    switches,
    land,
    links: links.map((link) => ({ ...link, circuit: link.failure })),
    circuits: failures.filter(({ circuits }) => !circuits),
  };
}

/** Returns a function that finds a link by the names of its circuit and its sender. */
export function linkFinder({
  switches,
  links,
  circuits,
}: Chart): (circuit: string, from: string) => number | undefined {
  const linksOf = new Map(circuits.map((circuit) => [circuit.name, circuit.links]));
  return (circuit, from) => linksOf.get(circuit)?.find((link) => switches[links[link].from].name === from);
}

/** Returns a function that turns a picture of the report's links into one of the chart's. */
export function projector(report: Report, chart: Chart): (picture: Picture) => Picture {
  const find = linkFinder(chart);
  const onChart = report.links.map(({ failure, from }) =>
    find(report.failures[failure].name, report.switches[from].name),
  );
  const inReport = new Map(onChart.map((position, link) => [position, link]));
  const moved = (links: readonly number[] | undefined): number[] | undefined =>
    links?.flatMap((link) => onChart[link] ?? []);
  const movedKeys = (byLink: ReadonlyMap<number, number> | undefined): Map<number, number> | undefined =>
    byLink &&
    new Map([...byLink].flatMap(([link, mbps]) => (onChart[link] === undefined ? [] : [[onChart[link], mbps]])));
  return ({ utilization, down, tunnel, backups, bought, cutOff }) => ({
    cutOff,
    utilization: chart.links.map((_, position) => utilization[inReport.get(position) ?? -1]),
    down: moved(down),
    tunnel: moved(tunnel),
    backups: movedKeys(backups),
    bought: movedKeys(bought),
  });
}
