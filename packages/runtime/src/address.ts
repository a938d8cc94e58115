export interface Address {
  readonly host: string;
  readonly port: number;
}

/** From HOST:PORT, with an IPv6 address in brackets. */
export function parseAddress(text: string): Address | undefined {
  const [, host = "", port = ""] = /^(\[.+\]|[^:\s/]+):(\d{1,5})$/.exec(text) ?? [];
  return host === "" || Number(port) > 65535 ? undefined : { host: host.replace(/^\[|\]$/g, ""), port: Number(port) };
}

export const addressText = ({ host, port }: Address): string => `${host.includes(":") ? `[${host}]` : host}:${port}`;

export const isLoopback = ({ host }: Address): boolean => /^(127(\.\d+){3}|::1|localhost)$/.test(host);

/** Where each service listens unless it is told otherwise, and so where clients look for it. */
export const DEFAULT_ADDRESSES = {
  topology: "127.0.0.1:7101",
  "baseline-te": "127.0.0.1:7102",
  "failure-planner": "127.0.0.1:7103",
  "switch-agent": "127.0.0.1:7104",
  worker: "127.0.0.1:7105",
} as const;

export type ServiceName = keyof typeof DEFAULT_ADDRESSES;

/** Where browsers find the dashboard, unless it is told otherwise. */
export const DASHBOARD_ADDRESS = "127.0.0.1:7106";
