// The states of a plan that the map can step through. Their links are those of the report.
import type { Figures, Report } from "../src/model.ts";
import type { Picture } from "./chart.ts";
import type { FailureCase, Victim } from "./failure-case.ts";

export interface Stage {
  readonly name: string;
  readonly remark: string;
  /** Undefined while no link has a figure. */
  readonly peak: number | undefined;
  /** The label of the link that has the peak. */
  readonly fullest: string | undefined;
  /** Undefined for a stage that is no one state. */
  readonly verdict?: Figures["verdict"];
  readonly picture: Picture;
}

function stageOf(
  { links }: Report,
  name: string,
  remark: string,
  figures: Omit<Figures, "verdict"> & Pick<Stage, "verdict">,
  picture: Picture,
): Stage {
  const { peak, peakLink, verdict } = figures;
  return { name, remark, peak, verdict, picture, fullest: peakLink === undefined ? undefined : links[peakLink].label };
}

export function baselineStage(report: Report, name: string, tunnel?: readonly number[]): Stage {
  const utilization = report.links.map((link) => link.baseline);
  return stageOf(report, name, "baseline weights", report.baseline, {
    utilization,
    tunnel,
    cutOff: report.verdict.cutOffSwitches,
  });
}

export function worstStage(report: Report): Stage {
  const utilization = report.links.map(({ worstSettled }) => worstSettled.utilization);
  const peak = utilization.reduce((most, each) => Math.max(most, each), 0);
  const figures = { peak, peakLink: peak > 0 ? utilization.indexOf(peak) : undefined };
  return stageOf(report, "Each link's worst", "over all settled failures", figures, { utilization });
}

/** The circuits that are bought, under each link's worst load once they are. */
export function upgradeStages(report: Report): Stage[] {
  const { upgrade, failures } = report;
  if (!upgrade) return [];
  const firstLinks = new Map(failures.map(({ name, links }) => [name, links[0]]));
  const bought = new Map(upgrade.upgrades.map(({ circuit, addedMbps }) => [firstLinks.get(circuit) ?? 0, addedMbps]));
  const worst = worstStage(report);
  return [
    { ...worst, name: "Upgrades", remark: "marked, wider with more capacity", picture: { ...worst.picture, bought } },
  ];
}

/** With `followed`, that victim and its backup are drawn in place of all backups. */
export function failureStages(report: Report, failure: FailureCase, followed: Victim | undefined): Stage[] {
  const tunnel = followed?.tunnel;
  const cutOff = [...report.verdict.cutOffSwitches, ...(failure.cutOff ?? [])];
  const repaired = (name: string, state: "transient" | "settled", remark: string): Stage => {
    const inUse = followed ? [followed] : failure.victims.filter((victim) => victim[`${state}Mbps`] > 0);
    const backups = new Map<number, number>();
    for (const victim of inUse)
      for (const link of victim.backup ?? []) backups.set(link, (backups.get(link) ?? 0) + victim[`${state}Mbps`]);
    const upToBreak = tunnel?.slice(
      0,
      tunnel.findIndex((link) => failure.links.includes(link)),
    );
    const picture = {
      utilization: failure.utilization[state],
      down: failure.links,
      backups,
      tunnel: upToBreak,
      cutOff,
    };
    return stageOf(report, name, remark, failure[state], picture);
  };
  return [
    baselineStage(report, "Before", tunnel),
    repaired("Transient", "transient", "backups active"),
    repaired("Settled", "settled", "backups and new weights"),
  ];
}

export function rescalingStage(report: Report, { rescaling, utilization, links }: FailureCase): Stage | undefined {
  const picture = { utilization: utilization.rescaling, down: links };
  return rescaling && stageOf(report, "Rescaling", "no backups; side by side", rescaling, picture);
}
