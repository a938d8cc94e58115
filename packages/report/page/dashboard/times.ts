/** In the viewer's time zone, with the day unless it is today. */
export function clockTime(time: string | undefined): string {
  if (time === undefined) return "–";
  const date = new Date(time);
  const ofDay = date.toLocaleTimeString("en-GB");
  if (date.toDateString() === new Date().toDateString()) return ofDay;
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })}, ${ofDay}`;
}

export function duration(ms: number | undefined): string {
  if (ms === undefined) return "–";
  return ms < 1000 ? `${ms.toFixed(ms < 10 ? 1 : 0)} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export const msBetween = (from: string, to: string): number => Date.parse(to) - Date.parse(from);
