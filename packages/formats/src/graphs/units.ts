import { isRateUnit, isTimeUnit, rateUnitIn } from "../units.ts";
import type { Attributes } from "./graph.ts";

const SUBJECTS = {
  capacity: /^(?:link)?(?:capacity|capacities|cap|bandwidth|bw|speed|rate)$/,
  delay: /^(?:delay|latency)$/,
  demand: /^(?:demands?|traffic|rate|matrix)$/,
};

/** The unit that a graph or one edge states for a kind of figure: as `capacity_unit`, `units.capacity` or `unit`. */
export function unitOfGraph(attributes: Attributes, kind: keyof typeof SUBJECTS): string | undefined {
  let general: string | undefined;
  for (const [key, value] of attributes) {
    const unit = key.includes("unit") ? value.trim() : "";
    if (unit === "") continue;
    const subject = key.replace(/^(?:graph|meta(?:data)?)\.|units?|[^a-z]/g, "");
    if (SUBJECTS[kind].test(subject)) return unit;
    const fits = kind === "delay" ? isTimeUnit(unit) : isRateUnit(unit) || rateUnitIn(unit) === unit;
    if (subject === "" && fits) general = unit;
  }
  return general;
}
