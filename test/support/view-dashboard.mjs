// A viewer for where no browser can run. Its arguments are a dashboard's URL, a network and perhaps a token. It waits
// until the dashboard has heard from every service and has drawn the network and its plan, and prints what it was shown.
import { createInterface } from "node:readline";
import { Readable } from "node:stream";

const [url, network, token = ""] = process.argv.slice(2);

async function get(path) {
  const headers = { authorization: `Bearer ${token}` };
  const answer = await fetch(`${url}/${path}`, { headers, signal: AbortSignal.timeout(100_000) });
  if (answer.ok) return answer;
  console.log(answer.status, await answer.text());
  process.exit(1);
}

const news = {};
const drawn = async (part) => (await get(`${part}?network=${network}&version=${news[part].version}`)).json();
await get("");
for await (const line of createInterface(Readable.fromWeb((await get(`events?network=${network}`)).body))) {
  if (line !== "") Object.assign(news, JSON.parse(line.slice("data:".length)));
  if (!(news.chart?.version && news.figures?.version && news.status?.active)) continue;
  const [{ circuits }, { planId }] = [await drawn("chart"), await drawn("figures")];
  console.log(`${circuits.length} circuits, plan ${planId}, an active agent`);
  process.exit(0);
}
