// The rules of a network file, for a network that arrives as messages. Faults name the field, as the protos spell it.
import { SentinelError, type Demand, type Link, type Network, type Switch } from "@sentinel/proto";
import {
  isName,
  isPossible,
  isRate,
  MAX_COST,
  MAX_DELAY_MS,
  MAX_PORT,
  MAX_RATE_MBPS,
  MIN_CAPACITY_MBPS,
  parsePrefix,
} from "./allowed-values.ts";
import { edgeFault, encapsulationFault, reversed } from "./attachments.ts";
import { circuitFinder, circuitsNamed } from "./circuit-names.ts";
import { didYouMean } from "./suggest.ts";
import { quoted } from "./wording.ts";

export const fieldFault = (field: string, cause: string): SentinelError =>
  new SentinelError("invalid-argument", `${field}: ${cause}`);

function refuse(field: string, fault: { key: string; cause: string } | undefined): void {
  if (fault) throw fieldFault(`${field}.${fault.key.replace(/[A-Z]/g, "_$&").toLowerCase()}`, fault.cause);
}

/** What may be given only once. */
class Claims {
  readonly #owners = new Map<string, { field: string; owner: string }>();

  /** One owner may claim a thing again. */
  claim(field: string, what: string, owner = field): void {
    const first = this.#owners.get(what) ?? { field, owner };
    if (first.owner !== owner) throw fieldFault(field, `${what} is already used by ${first.field}`);
    this.#owners.set(what, first);
  }

  claimPort(field: string, switchName: string, port: number | undefined, owner: string): void {
    if (port === undefined) return;
    if (port < 1 || port > MAX_PORT) throw fieldFault(field, `must be from 1 to ${MAX_PORT}`);
    this.claim(field, `port ${port} of ${quoted(switchName)}`, owner);
  }

  claimInterface(field: string, switchName: string, name: string | undefined, owner: string): void {
    if (name === undefined) return;
    if (!isName(name)) throw fieldFault(field, "must be a name on one line");
    this.claim(field, `interface ${quoted(name)} of ${quoted(switchName)}`, owner);
  }
}

const unknownSwitch = (field: string, name: string, names: ReadonlySet<string>): SentinelError =>
  fieldFault(field, `unknown switch ${quoted(name)}${didYouMean(name, names)}`);

function checkSwitchName(field: string, name: string, names: ReadonlySet<string>): void {
  if (!names.has(name)) throw unknownSwitch(field, name, names);
}

function checkUnavailability(field: string, { unavailability = 0 }: { readonly unavailability?: number }): void {
  if (!(unavailability >= 0 && unavailability <= 1))
    throw fieldFault(`${field}.unavailability`, `must be from 0 to 1, not ${unavailability}`);
}

function checkSwitch(
  field: string,
  { name, datapathId, edges, location, unavailability }: Switch,
  claims: Claims,
): void {
  checkUnavailability(field, { unavailability });
  if (!isName(name)) throw fieldFault(`${field}.name`, "must be a name on one line");
  claims.claim(`${field}.name`, `switch ${quoted(name)}`);
  if (datapathId !== undefined) {
    if (!/^[\da-f]{16}$/.test(datapathId))
      throw fieldFault(`${field}.datapath_id`, "must be 16 lower-case hexadecimal digits");
    claims.claim(`${field}.datapath_id`, `datapath id ${datapathId}`);
  }
  if (location && !isPossible(location))
    throw fieldFault(`${field}.location`, "must be finite, and if geographic within 180 and 90 degrees");
  edges.forEach(({ prefix, port, nextHopMac }, position) => {
    const edge = `${field}.edges[${position}]`;
    if (parsePrefix(prefix) === undefined)
      throw fieldFault(`${edge}.prefix`, `must be a prefix such as 10.1.0.0/16, not ${quoted(prefix)}`);
    claims.claim(`${edge}.prefix`, `prefix ${prefix.toLowerCase()}`);
    claims.claimPort(`${edge}.port`, name, port, field);
    claims.claimInterface(`${edge}.interface`, name, edges[position].interface, field);
    if (nextHopMac !== undefined && !/^[\da-f]{2}(:[\da-f]{2}){5}$/.test(nextHopMac))
      throw fieldFault(`${edge}.next_hop_mac`, "must be like 02:00:00:00:00:0a");
    refuse(edge, edgeFault(edges[position]));
  });
}

function checkLink(field: string, link: Link, names: ReadonlySet<string>, claims: Claims): void {
  const { from, to, circuit, capacityMbps, delayMs } = link;
  checkSwitchName(`${field}.from`, from, names);
  checkSwitchName(`${field}.to`, to, names);
  if (from === to) throw fieldFault(`${field}.to`, "a link cannot end where it starts");
  if (!isName(circuit)) throw fieldFault(`${field}.circuit`, "must be a name on one line");
  // So a circuit is one link, or a link and its reverse.
  claims.claim(`${field}.circuit`, `circuit ${quoted(circuit)}`, JSON.stringify([from, to].sort()));
  claims.claim(`${field}.circuit`, `circuit ${quoted(circuit)} from ${quoted(from)}`);
  if (!(capacityMbps >= MIN_CAPACITY_MBPS && capacityMbps <= MAX_RATE_MBPS))
    throw fieldFault(`${field}.capacity_mbps`, `must be from 1 bit/s to 1 Ebit/s, not ${capacityMbps} Mbit/s`);
  if (delayMs !== undefined && !(delayMs >= 0 && delayMs <= MAX_DELAY_MS))
    throw fieldFault(`${field}.delay_ms`, `must be from 0 to ${MAX_DELAY_MS}, not ${delayMs}`);
  checkUnavailability(field, link);
  if (link.cost !== undefined && !(link.cost >= 0 && link.cost <= MAX_COST))
    throw fieldFault(`${field}.cost`, `must be from 0 to ${MAX_COST}, not ${link.cost}`);
  claims.claimPort(`${field}.from_port`, from, link.fromPort, `circuit ${circuit}`);
  claims.claimPort(`${field}.to_port`, to, link.toPort, `circuit ${circuit}`);
  claims.claimInterface(`${field}.from_interface`, from, link.fromInterface, `circuit ${circuit}`);
  claims.claimInterface(`${field}.to_interface`, to, link.toInterface, `circuit ${circuit}`);
}

function checkEncapsulations(field: string, links: readonly Link[]): void {
  const firstOfCircuit = new Map<string, Link>();
  links.forEach((link, position) => {
    const at = `${field}[${position}].encapsulation`;
    refuse(at, link.encapsulation && encapsulationFault(link.encapsulation));
    const first = firstOfCircuit.get(link.circuit) ?? link;
    firstOfCircuit.set(link.circuit, first);
    const mirrored = link.encapsulation && reversed(link.encapsulation);
    const keys = ["kind", "fromAddress", "toAddress", "key"] as const;
    if (first !== link && keys.some((key) => first.encapsulation?.[key] !== mirrored?.[key]))
      throw fieldFault(at, "must mirror that of the circuit's other link");
  });
}

/** That each risk has a name of its own, and members that exist. */
export function checkRisks(field: string, network: Network): void {
  const switches = new Set(network.switches.map(({ name }) => name));
  const circuits = new Set(network.links.map(({ circuit }) => circuit));
  const claims = new Claims();
  network.protection?.risks.forEach((risk, position) => {
    const { name } = risk;
    const at = `${field}.protection.risks[${position}]`;
    if (!isName(name)) throw fieldFault(`${at}.name`, "must be a name on one line");
    if (switches.has(name) || circuits.has(name))
      throw fieldFault(
        `${at}.name`,
        `${quoted(name)} is already the name of a ${circuits.has(name) ? "circuit" : "switch"}`,
      );
    claims.claim(`${at}.name`, `risk ${quoted(name)}`);
    if (risk.circuits.length + risk.switches.length === 0) throw fieldFault(at, "must have a circuit or a switch");
    risk.switches.forEach((each, ordinal) => checkSwitchName(`${at}.switches[${ordinal}]`, each, switches));
    risk.circuits.forEach((each, ordinal) => {
      if (circuits.has(each)) return;
      const hint = didYouMean(circuitFinder(network)(each) ?? each, circuits);
      throw fieldFault(`${at}.circuits[${ordinal}]`, `unknown circuit ${quoted(each)}${hint}`);
    });
    checkUnavailability(at, risk);
  });
}

export function checkNetwork(field: string, network: Network | undefined): asserts network is Network {
  if (!network?.switches.length) throw fieldFault(`${field}.switches`, "there must be at least one");
  const claims = new Claims();
  network.switches.forEach((each, position) => checkSwitch(`${field}.switches[${position}]`, each, claims));
  const names = new Set(network.switches.map(({ name }) => name));
  network.links.forEach((link, position) => checkLink(`${field}.links[${position}]`, link, names, claims));
  checkEncapsulations(`${field}.links`, network.links);
  checkRisks(field, network);
}

function checkTunnels(field: string, { links }: Network, { ingress, egress, pinnedTunnels }: Demand): void {
  pinnedTunnels.forEach((tunnel, position) => {
    const passed = [ingress];
    for (const link of tunnel.links) passed.push(links.at(link)?.from === passed.at(-1) ? links[link].to : ingress);
    if (passed.at(-1) !== egress || new Set(passed).size < passed.length)
      throw fieldFault(
        `${field}[${position}].links`,
        `must be a simple path from ${quoted(ingress)} to ${quoted(egress)}`,
      );
    const { weight } = tunnel;
    if ((weight === undefined) !== (pinnedTunnels[0].weight === undefined))
      throw fieldFault(`${field}[${position}].weight`, "must be set on all of a flow's tunnels, or on none");
    if (weight !== undefined && !(weight >= 0 && weight <= 1e12))
      throw fieldFault(`${field}[${position}].weight`, "must be from 0 to 1e12");
  });
  if (pinnedTunnels.every(({ weight }) => weight === 0))
    throw fieldFault(field, "at least one must have a weight above 0");
}

export function checkDemands(
  field: string,
  network: Network,
  demands: readonly Demand[],
  tunnelsField = "pinned_tunnels",
): void {
  const names = new Set(network.switches.map(({ name }) => name));
  const positions = new Map(network.switches.map(({ name }, position) => [name, position]));
  // By ingress. A matrix is large, so nothing here makes a string unless it is at fault.
  const egressesOf = network.switches.map(() => new Set<number>());
  const at = (position: number, key = ""): string => `${field}[${position}]${key}`;
  demands.forEach((demand, position) => {
    const { ingress, egress, rateMbps } = demand;
    const from = positions.get(ingress);
    const to = positions.get(egress);
    if (from === undefined) throw unknownSwitch(at(position, ".ingress"), ingress, names);
    if (to === undefined) throw unknownSwitch(at(position, ".egress"), egress, names);
    if (from === to) throw fieldFault(at(position, ".egress"), "traffic cannot leave where it enters");
    if (egressesOf[from].has(to))
      throw fieldFault(at(position), `the pair ${quoted(ingress)} to ${quoted(egress)} is given twice`);
    egressesOf[from].add(to);
    if (!isRate(rateMbps))
      throw fieldFault(at(position, ".rate_mbps"), `must be from 0 to 1 Ebit/s, not ${rateMbps} Mbit/s`);
    if (demand.pinnedTunnels.length > 0) checkTunnels(at(position, `.${tunnelsField}`), network, demand);
  });
}

/** `circuitsNamed`, for names from a request. */
export function circuitsInField(field: string, network: Network, names: readonly string[]): string[] {
  try {
    return circuitsNamed(network, names);
  } catch (error) {
    throw error instanceof SentinelError ? new SentinelError(error.code, `${field}: ${error.message}`) : error;
  }
}
