import { rate, ratio } from "@sentinel/model/wording";
import { select } from "d3-selection";
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent, type ZoomTransform } from "d3-zoom";
import type { Chart, Point } from "../src/model.ts";
import { button, html, renew, svg } from "./dom.ts";
import { badge, NO_MARKS, type Marks } from "./marks.ts";
import { CLASS_COUNT, classOf, halfWidthOf } from "./scale.ts";
import { arrow, courseOf, cross, crossBox, laneOffsets, lineAlong, overlap, type Box, type Course } from "./shapes.ts";

const MARGIN = { x: 60, y: 32 } as const;
const LABEL = { characterWidth: 6.3, height: 13, mostCharacters: 22, most: 150 } as const;

/** What a map shows. */
export interface Scene {
  readonly caption: string;
  /** By link. A link with no figure is drawn hollow. */
  readonly utilization: readonly (number | undefined)[];
  /** By link: whether its figure is an old one. */
  readonly isOld?: readonly boolean[];
  readonly down?: readonly number[];
  /** Mbit/s on backups, by link. */
  readonly backups?: ReadonlyMap<number, number>;
  /** Mbit/s of added capacity, by the first link of each circuit. A scene has these or backups. */
  readonly bought?: ReadonlyMap<number, number>;
  readonly tunnel?: readonly number[];
  /** The names of the switches that have no path to the rest. */
  readonly cutOff?: readonly string[];
}

function retitle({ firstElementChild: title }: SVGElement, text: string): void {
  if (title && title.textContent !== text) title.textContent = text;
}

/** Draws in pixels, so that zooming parts the switches and leaves lines and names their size. */
export class NetworkMap {
  readonly element: HTMLElement;
  onZoom: (transform: ZoomTransform) => void = () => undefined;
  readonly #chart: Chart;
  readonly #offsets: number[];
  readonly #byDegree: number[];
  readonly #caption = html("figcaption");
  readonly #canvas: SVGSVGElement;
  readonly #land: SVGPathElement;
  readonly #arrows: SVGPathElement[];
  /** One for each class of load. The fullest is drawn last, so that nothing hides it. */
  readonly #arrowLayers = Array.from({ length: CLASS_COUNT }, () => svg("g"));
  readonly #dots: SVGCircleElement[];
  readonly #badges = svg("g", { class: "badges" });
  readonly #labels = svg("g", { class: "labels" });
  readonly #lines = {
    tunnel: svg("path", { class: "tunnel" }),
    backups: svg("g", { class: "backups" }),
    down: svg("path", { class: "down" }),
  };
  readonly #zoom = zoom<SVGSVGElement, unknown>().scaleExtent([0.5, 200]);
  #scene: Scene | undefined;
  #marks = NO_MARKS;
  /** The switches that the scene or the marks say are cut off. */
  #cutOff: readonly number[] = [];
  #frame = 0;

  constructor(chart: Chart, onPick: (circuit: Chart["circuits"][number]) => void) {
    const { links, switches, circuits } = chart;
    this.#chart = chart;
    this.#offsets = laneOffsets(chart);
    const degree = switches.map(() => 0);
    for (const { from } of links) degree[from]++;
    this.#byDegree = [...switches.keys()].sort((a, b) => degree[b] - degree[a]);

    this.#land = svg("path", { class: "land", d: chart.land ?? "" });
    this.#arrows = links.map(({ circuit }, link) => {
      const path = svg("path", { "data-link": link }, svg("title"));
      path.addEventListener("click", () => onPick(circuits[circuit]));
      return path;
    });
    this.#dots = switches.map(() => svg("circle", { r: 3.7 }, svg("title")));
    const { tunnel, backups, down } = this.#lines;
    const layers = [
      this.#land,
      tunnel,
      backups,
      svg("g", { class: "links" }, ...this.#arrowLayers),
      down,
      this.#badges,
      svg("g", { class: "switches" }, ...this.#dots),
      this.#labels,
    ];
    this.#canvas = svg(
      "svg",
      { role: "img", "aria-label": "Map of the network", class: chart.land === undefined ? "" : "sea" },
      ...layers,
    );

    const canvas = select(this.#canvas).call(this.#zoom);
    this.#zoom.on("zoom", ({ transform }: D3ZoomEvent<SVGSVGElement, unknown>) => {
      cancelAnimationFrame(this.#frame);
      this.#frame = requestAnimationFrame(() => this.#draw());
      this.onZoom(transform);
    });
    const controls = [
      button({ "aria-label": "Zoom in" }, () => this.#zoom.scaleBy(canvas, 1.6), "+"),
      button({ "aria-label": "Zoom out" }, () => this.#zoom.scaleBy(canvas, 1 / 1.6), "−"),
      button({}, () => this.zoomTo(zoomIdentity), "Fit"),
    ];
    this.element = html(
      "figure",
      { class: "map" },
      this.#canvas,
      this.#caption,
      html("div", { class: "zoom" }, ...controls),
    );
    new ResizeObserver(() => this.#draw()).observe(this.element);
  }

  get transform(): ZoomTransform {
    return zoomTransform(this.#canvas);
  }

  zoomTo(transform: ZoomTransform): void {
    if (transform !== this.transform) this.#zoom.transform(select(this.#canvas), transform);
  }

  show(scene: Scene, marks: Marks): void {
    const { links, switches, circuits } = this.#chart;
    const { utilization, isOld = [], down = [] } = scene;
    this.#scene = scene;
    this.#marks = marks;
    const lookOf = (link: number): [kind: string, text: string] => {
      const figure = utilization[link];
      const mark = marks.circuits.get(circuits[links[link].circuit].name);
      if (mark !== undefined) return [`out ${mark}`, mark];
      if (down.includes(link)) return ["failed", "failed"];
      if (figure === undefined) return ["blank", "no figure"];
      const text = `${ratio(figure)} of ${rate(links[link].capacityMbps)}`;
      return isOld[link] ? [`u${classOf(figure)} old`, `${text} (stale)`] : [`u${classOf(figure)}`, text];
    };
    this.#caption.textContent = scene.caption;
    this.#arrows.forEach((path, link) => {
      const [kind, state] = lookOf(link);
      const layer = this.#arrowLayers[classOf(utilization[link] ?? 0)];
      renew(path, "class", kind);
      retitle(path, `${links[link].label}: ${state}`);
      if (path.parentNode !== layer) layer.append(path);
    });
    const cutOff = new Set([...marks.cutOff, ...(scene.cutOff ?? [])]);
    this.#cutOff = [...switches.keys()].filter((at) => cutOff.has(switches[at].name));
    switches.forEach(({ name }, at) => {
      const trouble = cutOff.has(name) ? "cut off" : marks.switches.get(name);
      this.#dots[at].classList.toggle("troubled", marks.switches.has(name));
      this.#dots[at].classList.toggle("cut-off", cutOff.has(name));
      retitle(this.#dots[at], trouble === undefined ? name : `${name}: ${trouble}`);
    });
    this.#draw();
  }

  /** From the chart's coordinates to pixels. */
  #view(): ZoomTransform {
    const { clientWidth: width, clientHeight: height } = this.element;
    const [xs, ys] = (["x", "y"] as const).map((axis) =>
      this.#chart.switches.map((each) => each[axis]).sort((a, b) => a - b),
    );
    const [left, right, top, bottom] = [xs[0], xs[xs.length - 1], ys[0], ys[ys.length - 1]];
    const scale = Math.min((width - 2 * MARGIN.x) / (right - left || 1), (height - 2 * MARGIN.y) / (bottom - top || 1));
    return this.transform
      .translate(width / 2, height / 2)
      .scale(Math.max(scale, 0.01))
      .translate(-(left + right) / 2, -(top + bottom) / 2);
  }

  #draw(): void {
    if (!this.#scene || this.element.clientWidth === 0) return;
    const { links, switches, circuits } = this.#chart;
    const { utilization, down = [], bought, backups = bought ?? new Map<number, number>(), tunnel = [] } = this.#scene;
    const view = this.#view();
    const points = switches.map(({ x, y }) => ({ x: view.applyX(x), y: view.applyY(y) }));
    const courses = links.map(({ from, to }, link) => courseOf(points[from], points[to], this.#offsets[link]));
    // A crowded map gets thinner lines, until it is zoomed in.
    const thickness = Math.min(1.25, Math.max(0.45, (18 * view.k) / Math.sqrt(links.length)));

    renew(this.#land, "transform", view.toString());
    courses.forEach(({ from, middle, to }, link) => {
      const halfWidth = halfWidthOf(utilization[link] ?? 0) * thickness;
      const isOneWay = circuits[links[link].circuit].links.length === 1;
      renew(this.#arrows[link], "d", arrow(from, middle, halfWidth) + (isOneWay ? arrow(middle, to, halfWidth) : ""));
    });
    const along = (path: readonly number[], shape: (course: Course) => string = lineAlong): string =>
      path.map((link) => shape(courses[link])).join("");
    this.#lines.tunnel.setAttribute("d", along(tunnel));
    const mostMbps = [...backups.values()].reduce((most, mbps) => Math.max(most, mbps), 0);
    const bands = [...backups].map(([link, mbps]) => {
      const width = thickness * (5 + 13 * (mostMbps > 0 ? mbps / mostMbps : 1));
      return svg("path", { d: along([link]), "stroke-width": width.toFixed(1) });
    });
    this.#lines.backups.replaceChildren(...bands);
    this.#lines.backups.classList.toggle("bought", bought !== undefined);
    // One cross for each circuit.
    const crossed = down.filter((link) => circuits[links[link].circuit].links[0] === link);
    this.#lines.down.setAttribute(
      "d",
      along(crossed, ({ middle }) => cross(middle)),
    );
    this.#lines.tunnel.setAttribute("stroke-width", String(18 * thickness));
    points.forEach(({ x, y }, at) => renew(this.#dots[at], "transform", `translate(${x} ${y}) scale(${thickness})`));
    const marked = circuits.flatMap(({ name, links: [link] }) => {
      const mark = this.#marks.circuits.get(name);
      return mark === undefined ? [] : [{ link, mark }];
    });
    this.#badges.replaceChildren(...marked.map(({ link, mark }) => badge(mark, courses[link].middle)));
    const markedLinks = marked.map(({ link }) => link);
    const involved = [...down, ...markedLinks, ...tunnel, ...(tunnel.length > 0 ? backups.keys() : [])];
    const crosses = [...crossed, ...markedLinks].map((link) => crossBox(courses[link].middle));
    this.#label(
      points,
      new Set([...this.#cutOff, ...involved.flatMap((link) => [links[link].from, links[link].to])]),
      crosses,
    );
  }

  /** Names as many switches as fit without touching: first those that matter now, then the best connected. */
  #label(points: readonly Point[], involved: ReadonlySet<number>, keptClear: readonly Box[]): void {
    const { clientWidth, clientHeight } = this.element;
    const taken = [...keptClear];
    const labels: SVGTextElement[] = [];
    for (const at of new Set([...involved, ...this.#byDegree])) {
      const { name } = this.#chart.switches[at];
      const text = name.length > LABEL.mostCharacters ? `${name.slice(0, 12)}…${name.slice(-8)}` : name;
      const { x, y } = points[at];
      const size = { width: text.length * LABEL.characterWidth * (involved.has(at) ? 1.15 : 1), height: LABEL.height };
      const places = [
        { x: x + 7, y: y - 15 },
        { x: x - 7 - size.width, y: y + 2 },
        { x: x + 7, y: y + 2 },
        { x: x - 7 - size.width, y: y - 15 },
      ];
      const box = places
        .map((place) => ({ ...place, ...size }))
        .filter(
          (each) =>
            each.x >= 0 && each.y >= 0 && each.x + each.width <= clientWidth && each.y + each.height <= clientHeight,
        )
        .find((each) => !taken.some((other) => overlap(each, other)));
      if (!box) continue;
      // Among many switches, names keep their distance, or they would hide the links.
      const room = points.length > 30 && !involved.has(at) ? Math.min(45, points.length / 4) : 0;
      taken.push({ x: box.x - room, y: box.y - room, width: box.width + 2 * room, height: box.height + 2 * room });
      if (
        labels.push(svg("text", { x: box.x, y: box.y + 10, class: involved.has(at) ? "involved" : "" }, text)) ===
        LABEL.most
      )
        break;
    }
    this.#labels.replaceChildren(...labels);
  }
}
