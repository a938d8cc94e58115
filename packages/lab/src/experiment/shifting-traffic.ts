import { sum } from "@sentinel/model";
import type { Host } from "../host.ts";
import { Traffic, type Stream } from "../traffic.ts";

/** A busy site sends and receives this many times its usual traffic. */
const SURGE = 3;

/** Endless traffic in which one site at a time is busy. All streams together keep their rate. */
export class ShiftingTraffic {
  readonly #hosts: readonly Host[];
  readonly #usual: readonly Stream[];
  #traffic: Traffic | undefined;

  constructor(hosts: readonly Host[], usual: readonly Stream[]) {
    this.#hosts = hosts;
    this.#usual = usual;
  }

  /** The names of the switches that traffic enters or leaves by. */
  get sites(): string[] {
    const ends = this.#usual.flatMap(({ ingress, egress, packetsPerSecond }) =>
      packetsPerSecond > 0 ? [ingress, egress] : [],
    );
    return [...new Set(ends)];
  }

  /** Sends from now on with this site busy, or with none. Call it every few minutes, as each `Traffic` ends after ten. */
  shiftTo(busySite: string | undefined): void {
    const rateOf = ({ ingress, egress, packetsPerSecond }: Stream): number =>
      packetsPerSecond * (ingress === busySite || egress === busySite ? SURGE : 1);
    const scale = sum(this.#usual.map((stream) => stream.packetsPerSecond)) / sum(this.#usual.map(rateOf));
    const streams = this.#usual.map((stream) => ({ ...stream, packetsPerSecond: scale * rateOf(stream) }));
    this.stop();
    this.#traffic = new Traffic(this.#hosts, streams).start();
  }

  stop(): void {
    void this.#traffic?.stop(0);
  }
}
