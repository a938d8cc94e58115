import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { SentinelError } from "@sentinel/proto";
import { isNetworkName, NETWORK_NAME_RULE } from "@sentinel/runtime";
import type { Logger } from "pino";
import type { DashboardConfig } from "../config.ts";
import type { Watches } from "../watching/watches.ts";
import { admitting, Refusal } from "./admission.ts";
import type { Page } from "./page.ts";
import { sendNews, sendSheet } from "./sending.ts";

const ALWAYS = {
  "cache-control": "no-store",
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-resource-policy": "same-origin",
  "referrer-policy": "no-referrer",
  "x-content-type-options": "nosniff",
};
/** The second keeps a proxy such as nginx from holding events back. */
const OF_EVENTS = { "content-type": "text/event-stream", "x-accel-buffering": "no" };

/** The kernel holds megabytes for each download that is not being read. A page that is refused tries again. */
const MOST_DOWNLOADS = 16;

function networkIn(query: URLSearchParams): string | undefined {
  const name = query.get("network") ?? undefined;
  if (name === undefined || isNetworkName(name)) return name;
  throw new Refusal(400, `a network's name ${NETWORK_NAME_RULE}`);
}

export function routes(config: DashboardConfig, page: Page, watches: Watches, log: Logger): RequestListener {
  const admit = admitting(config);
  let downloads = 0;

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    admit(request);
    const [, path, search] = /^([^?]*)(.*)$/s.exec(request.url ?? "") ?? [];
    const query = new URLSearchParams(search);
    if (path === "/") {
      const headers = { "content-type": "text/html; charset=utf-8", "content-length": page.html.length };
      response.writeHead(200, headers).end(page.html);
    } else if (path === "/events") {
      const name = networkIn(query);
      if (request.method === "HEAD") response.writeHead(200, OF_EVENTS).end();
      else await watches.host(name, (boards) => sendNews(response.writeHead(200, OF_EVENTS), boards));
    } else if (path === "/chart" || path === "/figures") {
      const drawings = watches.of(networkIn(query) ?? "")?.drawings[path === "/chart" ? "chart" : "figures"];
      const sheet = drawings?.sheet(query.get("version") ?? "");
      if (!sheet) throw new Refusal(404, "there is no such version; /events names the newest");
      if (downloads >= MOST_DOWNLOADS)
        throw new Refusal(503, "too many downloads are under way", { "retry-after": "1" });
      downloads++;
      await sendSheet(request, response, sheet).finally(() => downloads--);
    } else throw new Refusal(404, "there is no such page; the dashboard is at /");
  }

  function refusalFor(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof SentinelError) return new Refusal(503, error.message);
    log.error({ err: error }, "unexpected error");
    return new Refusal(500, "internal error; the dashboard's log has the cause");
  }

  return (request, response) => {
    for (const [name, value] of Object.entries(ALWAYS)) response.setHeader(name, value);
    response.setHeader("content-security-policy", page.policy);
    answer(request, response).catch((error: unknown) => {
      const { status, headers, message } = refusalFor(error);
      if (response.headersSent) response.destroy();
      else response.writeHead(status, { ...headers, "content-type": "text/plain; charset=utf-8" }).end(`${message}\n`);
    });
  };
}
