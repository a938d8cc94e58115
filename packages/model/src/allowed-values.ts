// What a name, a port, a rate and the like may be, in a file and in a request alike.
import { isIP } from "node:net";
import type { Location } from "@sentinel/proto";

/** OFPP_MAX: the numbers above it name reserved ports. */
export const MAX_PORT = 0xffffff00;

export const isName = (text: string): boolean => /^\P{Cc}+$/u.test(text);

export function parsePrefix(text: string): string | undefined {
  const [, address = "", bits] = /^([\da-f:.]+)\/(0|[1-9]\d{0,2})$/i.exec(text) ?? [];
  const family = isIP(address);
  return family !== 0 && Number(bits) <= (family === 4 ? 32 : 128) ? text.toLowerCase() : undefined;
}

/** From one bit to one exabit a second: inside this range no sum or ratio in the solver can overflow. */
export const MIN_CAPACITY_MBPS = 1e-6;
export const MAX_RATE_MBPS = 1e12;
export const MAX_DELAY_MS = 1e9;
export const MAX_COST = 1e12;

export const isRate = (mbps: number): boolean => mbps >= 0 && mbps <= MAX_RATE_MBPS;

export const isOnGlobe = ({ x = 0, y = 0 }: Partial<Location>): boolean => Math.abs(x) <= 180 && Math.abs(y) <= 90;

export const isPossible = (location: Location): boolean =>
  location.geographic ? isOnGlobe(location) : Number.isFinite(location.x) && Number.isFinite(location.y);
