// Who may ask the dashboard for anything.
import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders } from "node:http";
import { isLoopback, tokenCheck } from "@sentinel/runtime";
import { hostIn, type DashboardConfig } from "../config.ts";

/** An answer other than the thing asked for. Its message is written for the person at the browser. */
export class Refusal extends Error {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;

  constructor(status: number, message: string, headers: OutgoingHttpHeaders = {}) {
    super(message);
    this.status = status;
    this.headers = headers;
  }
}

/** A browser asks for a user name and a password, and the token is the password. A script can send it as a bearer. */
function tokenIn(authorization = ""): string {
  const [, scheme = "", value = ""] = /^(Basic|Bearer) +(\S+)$/i.exec(authorization) ?? [];
  if (scheme.toLowerCase() === "bearer") return value;
  const pair = Buffer.from(value, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

/** A link from another site may lead here, but that site's scripts may not use up the places for viewers. */
const isFromOtherSite = (headers: IncomingHttpHeaders): boolean =>
  /^(cross|same)-site$/.test(String(headers["sec-fetch-site"])) && headers["sec-fetch-dest"] !== "document";

/** Returns a function that throws a Refusal for a request that may not be answered. */
export function admitting({ hosts, tokens }: DashboardConfig): (request: IncomingMessage) => void {
  const isKnown = tokenCheck(tokens);
  return ({ method, headers }) => {
    // Any site can make a name of its own lead to this address, and its scripts could then read the answers.
    const host = hostIn(headers.host ?? "");
    if (host === undefined || !(isLoopback({ host, port: 0 }) || hosts.includes(host)))
      throw new Refusal(403, "the dashboard is not known by this name; SENTINEL_DASHBOARD_HOSTS lists its names");
    if (method !== "GET" && method !== "HEAD")
      throw new Refusal(405, "the dashboard only reads", { allow: "GET, HEAD" });
    if (isFromOtherSite(headers)) throw new Refusal(403, "the dashboard answers only its own page");
    if (tokens.length > 0 && !isKnown(tokenIn(headers.authorization)))
      throw new Refusal(401, "log in with any user name, and a token of the dashboard as the password", {
        "www-authenticate": 'Basic realm="Sentinel dashboard", charset="UTF-8"',
      });
  };
}
