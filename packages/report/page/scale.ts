import { isOverloaded, ratio } from "@sentinel/model/wording";
import { html } from "./dom.ts";

/** The upper ends of the classes. Their colours run from blue to red with no green, and width says the same again. */
const LIMITS = [0.25, 0.5, 0.75, 0.9, 1];
const HALF_WIDTHS = [1.1, 1.5, 1.9, 2.4, 3, 4];
export const CLASS_COUNT = HALF_WIDTHS.length;

export function classOf(utilization: number): number {
  if (isOverloaded(utilization)) return LIMITS.length;
  return LIMITS.findIndex((limit) => !isOverloaded(utilization - limit + 1));
}

export const halfWidthOf = (utilization: number): number => HALF_WIDTHS[classOf(utilization)];

/** A figure with the colour that it has on the map. */
export function gauge(utilization: number): HTMLElement {
  return html("span", { class: `gauge u${classOf(utilization)}` }, ratio(utilization));
}

export function legend(...moreKeys: HTMLElement[]): HTMLElement {
  const key = (kind: string, text: string): HTMLElement =>
    html("span", { class: "key" }, html("i", { class: kind }), text);
  return html(
    "div",
    { class: "legend" },
    "Utilisation, from each sender to mid-link:",
    ...LIMITS.map((limit, at) => key(`u${at}`, `≤ ${limit}`)),
    key(`u${LIMITS.length}`, "overloaded"),
    key("down", "failed"),
    key("cut-off", "switch cut off"),
    key("backup", "backups, wider with more traffic"),
    ...moreKeys,
  );
}
