// Line plots as SVG, in panels side by side over one legend.

export interface Series {
  readonly name: string;
  readonly points: readonly (readonly [x: number, y: number])[];
}

export interface Panel {
  readonly title: string;
  readonly series: readonly Series[];
}

export interface Plot {
  readonly x: string;
  readonly y: string;
  readonly isLogarithmic?: boolean;
  readonly panels: readonly Panel[];
}

/** Okabe and Ito's colours, which colour-blind readers can tell apart. Dashes tell them apart in grey. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"];
const DASHES = ["none", "7 3", "2 3", "9 3 2 3", "4 4", "1 5"];
const PANEL = { width: 400, height: 260, left: 58, right: 16, top: 30, bottom: 42 } as const;
const PANELS_IN_ROW = 2;
const LEGEND = { height: 30, entry: 155 } as const;
const MOST_MARKED = 12;

const escaped = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const text = (x: number, y: number, content: string, more = 'text-anchor="middle"'): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${more}>${escaped(content)}</text>`;
const stroke = (style: number): string =>
  `fill="none" stroke="${COLOURS[style]}" stroke-width="2" stroke-dasharray="${DASHES[style]}"`;

/** Round values that span all the given ones: from 0, or powers of ten. */
export function ticksFor(values: readonly number[], isLogarithmic = false): number[] {
  const most = Math.max(...values, Number.MIN_VALUE);
  if (isLogarithmic) {
    const first = Math.floor(Math.log10(Math.min(...values)));
    return Array.from({ length: Math.max(2, Math.ceil(Math.log10(most)) - first + 1) }, (_, at) => 10 ** (first + at));
  }
  if (most < 1e-9) return [0, 1];
  const magnitude = 10 ** Math.floor(Math.log10(most / 6));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude * 6 >= most) ?? 10);
  return Array.from({ length: Math.ceil(most / step - 1e-9) + 1 }, (_, at) => at * step);
}

function panelSvg(plot: Plot, { title, series }: Panel, names: readonly string[]): string[] {
  const { width, height, left, right, top, bottom } = PANEL;
  const points = series.flatMap((each) => each.points);
  const [xTicks, yTicks] = [
    ticksFor(points.map(([x]) => x)),
    ticksFor(
      points.map(([, y]) => y),
      plot.isLogarithmic,
    ),
  ];
  const share = (value: number, ticks: number[], warp = (each: number): number => each): number =>
    (warp(value) - warp(ticks[0])) / (warp(ticks[ticks.length - 1]) - warp(ticks[0]));
  const xOf = (x: number): number => left + share(x, xTicks) * (width - left - right);
  const yOf = (y: number): number =>
    height - bottom - share(y, yTicks, plot.isLogarithmic ? Math.log10 : undefined) * (height - top - bottom);
  const label = (tick: number): string => String(Number(tick.toPrecision(6)));

  return [
    text((left + width - right) / 2, 18, title, 'text-anchor="middle" font-weight="bold"'),
    text((left + width - right) / 2, height - 8, plot.x),
    text(-(top + height - bottom) / 2, 15, plot.y, 'text-anchor="middle" transform="rotate(-90)"'),
    ...xTicks.map((tick) => text(xOf(tick), height - bottom + 16, label(tick))),
    ...yTicks.flatMap((tick) => [
      `<path d="M${left} ${yOf(tick).toFixed(1)}H${width - right}" stroke="#ddd"/>`,
      text(left - 6, yOf(tick) + 4, label(tick), 'text-anchor="end"'),
    ]),
    ...series.flatMap(({ name, points: own }) => {
      const style = names.indexOf(name);
      const places = own.map(([x, y]) => [xOf(x).toFixed(1), yOf(y).toFixed(1)]);
      const marks = places.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="2.5" fill="${COLOURS[style]}"/>`);
      return [`<polyline points="${places.join(" ")}" ${stroke(style)}/>`, ...(own.length <= MOST_MARKED ? marks : [])];
    }),
  ];
}

export function plotSvg(plot: Plot): string {
  const names = [...new Set(plot.panels.flatMap(({ series }) => series.map(({ name }) => name)))];
  const width = PANEL.width * PANELS_IN_ROW;
  const height = PANEL.height * Math.ceil(plot.panels.length / PANELS_IN_ROW) + LEGEND.height;
  const panels = plot.panels.flatMap((panel, at) => [
    `<g transform="translate(${(at % PANELS_IN_ROW) * PANEL.width} ${Math.floor(at / PANELS_IN_ROW) * PANEL.height})">`,
    ...panelSvg(plot, panel, names),
    "</g>",
  ]);
  const legend = names.flatMap((name, style) => {
    const x = (width - names.length * LEGEND.entry) / 2 + style * LEGEND.entry;
    return [`<path d="M${x} ${height - 16}h28" ${stroke(style)}/>`, text(x + 33, height - 12, name, "")];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panels,
    ...legend,
    "</svg>\n",
  ].join("\n");
}
