import { count } from "@sentinel/model/wording";
import { html } from "../dom.ts";
import { Changes } from "./changes.ts";
import type { Contact } from "./feed.ts";
import { addressOf, type News } from "./news.ts";
import { noticesOf, type Notice } from "./notices.ts";

const noticeLine = ({ kind, headline, detail }: Notice): HTMLElement =>
  html("p", { class: `notice ${kind}` }, html("b", {}, headline), ` ${detail}`);

/** The network's name, the way to the others, and whether the page is up to date. */
export class Heading {
  readonly elements: readonly HTMLElement[];
  readonly #network: string | undefined;
  readonly #changes = new Changes();
  readonly #size = html("small");
  readonly #chooser = html("select", { "aria-label": "Network" });
  readonly #freshness = html("span", { id: "freshness" });
  readonly #notices = html("div", { id: "notices", role: "status" });

  constructor(network: string | undefined) {
    this.#network = network;
    this.#chooser.addEventListener("change", () =>
      location.assign(addressOf("", { network: this.#chooser.value || undefined })),
    );
    const title = html("h1", {}, network ?? "Sentinel", this.#size);
    this.elements = [html("header", { id: "heading" }, title, this.#chooser, this.#freshness), this.#notices];
  }

  show(news: News, contact: Contact): void {
    const { info, networks = [] } = news;
    const size = info && [
      count(info.switchCount, "switch", "switches"),
      count(info.circuitCount, "circuit"),
      count(info.demandCount, "demand"),
      `revision ${info.revision}`,
    ];
    if (this.#changes.in("size", info)) this.#size.textContent = size?.join(", ") ?? "";

    const names = networks.map(({ name }) => name);
    if (this.#changes.in("names", names.join())) {
      this.#chooser.hidden = this.#network === undefined || names.every((name) => name === this.#network);
      const options = names.map((name) => new Option(name, name, false, name === this.#network));
      this.#chooser.replaceChildren(new Option("All networks", ""), ...options);
    }

    const notices = noticesOf(news, contact);
    if (info === null)
      notices.push({
        kind: "remark",
        headline: "The cluster has no such network.",
        detail: "If it gets one, it will show here.",
      });
    if (!this.#changes.in("notices", JSON.stringify(notices), contact.state)) return;
    const isStale = notices.some(({ kind }) => kind === "stale");
    const freshness = contact.state === "connecting" ? "Connecting" : isStale ? "Stale" : "Live";
    this.#freshness.textContent = freshness;
    this.#freshness.className = freshness.toLowerCase();
    this.#notices.replaceChildren(...notices.map(noticeLine));
  }
}
