// The dashboard's page. It shows the network that its address names, or else the cluster's networks.
import { html, svg } from "../dom.ts";
import { TableSlot } from "../table.ts";
import { Changes } from "./changes.ts";
import { Feed } from "./feed.ts";
import { Heading } from "./heading.ts";
import { NetworkView } from "./network-view.ts";
import { addressOf, type Info } from "./news.ts";
import { stalenessOf } from "./notices.ts";
import { networkTable } from "./tables.ts";

const name = new URLSearchParams(location.search).get("network") || undefined;
const changes = new Changes();
const heading = new Heading(name);
const list = new TableSlot<Info>();
const view = name === undefined ? undefined : new NetworkView(name, showSoon);
const feed = new Feed(name, showSoon);
let isDue = false;
let pageVersion: string | undefined;

/** Several parts of the news mostly come together, and are drawn once. */
function showSoon(): void {
  if (!isDue) setTimeout(show);
  isDue = true;
}

function show(): void {
  isDue = false;
  const { networks, pulse } = feed.news;
  // An upgraded dashboard may send what this page cannot read.
  if (pulse && pulse.pageVersion !== (pageVersion ??= pulse.pageVersion)) location.reload();
  else if (name === undefined && networks?.length === 1) location.replace(addressOf("", { network: networks[0].name }));
  else draw(feed);
}

function draw({ news, contact }: Feed): void {
  const { networks, info } = news;
  heading.show(news, contact);
  view?.show(news, stalenessOf(news, contact));
  const listed = name === undefined || info === null ? networks : undefined;
  if (changes.in("list", listed)) list.show(listed && networkTable(listed));
}

/** Without an icon the browser would ask for one. */
function icon(): HTMLElement {
  const ring = svg("circle", { r: 5, fill: "none", stroke: "#1f5fa8", "stroke-width": 4 });
  const text = new XMLSerializer().serializeToString(svg("svg", { viewBox: "-8 -8 16 16" }, ring));
  return html("link", { rel: "icon", href: `data:image/svg+xml,${encodeURIComponent(text)}` });
}

if (name !== undefined) document.title = `${name}: ${document.title}`;
document.head.append(icon());
document.body.append(...heading.elements, list.element, view?.element ?? "");
show();
