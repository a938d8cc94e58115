import { Settings } from "@sentinel/runtime";
import { expect, test } from "vitest";
import { dashboardConfig } from "./config.ts";

const TOKEN = "a-token-that-is-long-enough";
const configFrom = (variables) =>
  dashboardConfig(
    new Settings(Object.fromEntries(Object.entries(variables).map(([name, value]) => [`SENTINEL_${name}`, value]))),
  );

test("with no settings it listens on loopback, and needs no token", () => {
  expect(configFrom({})).toMatchObject({ listen: { host: "127.0.0.1", port: 7106 }, tls: undefined, tokens: [] });
});

test.each([
  [/LISTEN is beyond loopback without TLS .* and a token/, { DASHBOARD_LISTEN: "[::]:7106", INSECURE: "true" }],
  [/LISTEN is beyond loopback without TLS \([^)]*\)$/, { DASHBOARD_LISTEN: "0.0.0.0:7106", DASHBOARD_TOKENS: TOKEN }],
  [/TOKENS must be at least 16/, { DASHBOARD_TOKENS: "short" }],
  [/TOKENS must not be tokens of the cluster/, { DASHBOARD_TOKENS: TOKEN, TOKEN }],
  [/HOSTS must list names/, { DASHBOARD_HOSTS: "https://wan.example" }],
  [/HOSTS must list names/, { DASHBOARD_HOSTS: "*" }],
  [/TLS_CERT and SENTINEL_DASHBOARD_TLS_KEY go together/, { DASHBOARD_TLS_CERT: "a certificate" }],
  [/MAX_VIEWERS must be a whole number/, { DASHBOARD_MAX_VIEWERS: "0" }],
])("refuses its settings with %s", (message, variables) => {
  expect(() => configFrom(variables)).toThrow(message);
});
