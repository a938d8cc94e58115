import fc from "fast-check";

/** From circuits such as "a-b 10, b>c 5": two-way or one-way, then capacity in Mbit/s and perhaps delay in ms. */
export function networkOf(circuits, extraSwitches = []) {
  const ordinals = new Map();
  const links = circuits.split(",").flatMap((text) => {
    const [, from, arrow, to, capacity = "10", delay] = /(\w+)([->])(\w+)(?: ([\d.e+-]+))?(?: ([\d.]+))?/.exec(text);
    const pair = [from, to].sort().join();
    ordinals.set(pair, (ordinals.get(pair) ?? 0) + 1);
    const circuit = `${from}--${to}${ordinals.get(pair) > 1 ? `#${ordinals.get(pair)}` : ""}`;
    const link = { from, to, circuit, capacityMbps: Number(capacity), ...(delay && { delayMs: Number(delay) }) };
    return arrow === ">" ? [link] : [link, { ...link, from: to, to: from }];
  });
  const names = new Set([...links.flatMap(({ from, to }) => [from, to]), ...extraSwitches]);
  return { name: "test", switches: [...names].map((name) => ({ name, edges: [] })), links };
}

/** A demand. Each pin is a path such as "a b c", or a path and its weight such as "a b c: 2". */
export function demand(network, ingress, egress, rateMbps, ...pins) {
  const pinnedTunnels = pins.map((pin) => {
    const [path, weight] = pin.split(":");
    const via = path.split(" ");
    const links = via.slice(1).map((to, hop) => network.links.findIndex((l) => l.from === via[hop] && l.to === to));
    return { links, weight: weight && Number(weight) };
  });
  return { ingress, egress, rateMbps, pinnedTunnels };
}

/** The switches along some links, as in "a b c". */
export const pathOf = ({ network }, links) =>
  [network.links[links[0]].from, ...links.map((link) => network.links[link].to)].join(" ");

export const failureOf = (plan, name) => plan.failures.find((failure) => failure.name === name);

/** Anything goes: parallel and one-way links, bridges, separate parts, zero demand, and sizes far apart. */
export const anyInstance = fc.integer({ min: 2, max: 9 }).chain((size) => {
  const pair = fc.tuple(fc.nat(size - 1), fc.nat(size - 2)).map(([a, step]) => [`s${a}`, `s${(a + 1 + step) % size}`]);
  const circuit = fc
    .tuple(pair, fc.constantFrom("-", "-", "-", ">"), fc.constantFrom(1, 10, 10, 25, 100), fc.nat(20))
    .map(([[a, b], arrow, capacity, delay]) => `${a}${arrow}${b} ${capacity} ${delay}`);
  const offer = fc.tuple(pair, fc.constantFrom(0, 0.01, 0.5, 1, 2, 3, 7, 30));
  return fc
    .tuple(
      fc.array(circuit, { minLength: 1, maxLength: size * 3, size: "max" }),
      fc.uniqueArray(offer, { selector: ([ends]) => ends.join(), maxLength: size * 2, size: "max" }),
    )
    .map(([circuits, offers]) => {
      const network = networkOf(
        circuits.join(),
        Array.from({ length: size }, (_, at) => `s${at}`),
      );
      return { network, demands: offers.map(([[a, b], rate]) => demand(network, a, b, rate)) };
    });
});

/** Like a real WAN: a ring with chords, and a full gravity matrix. */
export function wanLike(size, seed) {
  const draws = fc.sample(fc.noBias(fc.integer({ min: 1, max: 9999 })), { seed, numRuns: size * 6 });
  const random = () => draws.pop() / 10_000;
  const circuits = [];
  for (let at = 0; at < size; at++) {
    circuits.push(`s${at}-s${(at + 1) % size} 1000`);
    if (random() < 0.6) circuits.push(`s${at}-s${(at + 2 + Math.floor(random() * (size / 3))) % size} 1000`);
  }
  const network = networkOf(circuits.join());
  const sites = network.switches.map(({ name }) => ({ name, sends: -Math.log(random()), takes: -Math.log(random()) }));
  const demands = sites.flatMap((a) =>
    sites.filter((b) => b !== a).map((b) => demand(network, a.name, b.name, (a.sends * b.takes * 8000) / size ** 2)),
  );
  return { network, demands };
}

/** The same instance as a native file. */
export function nativeText({ network, demands }) {
  const circuits = new Map(network.links.toReversed().map((link) => [link.circuit, link]));
  return JSON.stringify({
    links: [...circuits.values()].map(({ from, to, capacityMbps }) => ({ a: from, b: to, capacity: capacityMbps })),
    demands: demands.map(({ ingress, egress, rateMbps }) => ({ from: ingress, to: egress, rate: rateMbps })),
  });
}

/** The network with risks such as `{ duct: "a--b b--c", site: "a d" }`, whose members are circuits or switches. */
export function withRisks(network, members = {}, switches = false) {
  const risks = Object.entries(members).map(([name, text]) => ({
    name,
    circuits: text.split(" ").filter((each) => each.includes("--")),
    switches: text.split(" ").filter((each) => !each.includes("--")),
  }));
  return { ...network, protection: { risks, switches } };
}

/** Instances with random risks that overlap and nest. Half of them have only two-way circuits. */
export const riskyInstance = fc
  .oneof(
    anyInstance,
    fc.tuple(fc.integer({ min: 5, max: 9 }), fc.nat()).map(([size, seed]) => wanLike(size, seed)),
  )
  .chain(({ network, demands }) => {
    const circuits = [...new Set(network.links.map(({ circuit }) => circuit))];
    const member = fc.oneof(
      { arbitrary: fc.constantFrom(...circuits), weight: 6 },
      { arbitrary: fc.constantFrom(...network.switches.map(({ name }) => name)), weight: 1 },
    );
    const members = fc.array(fc.uniqueArray(member, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 5 });
    return fc.tuple(members, fc.boolean()).map(([lists, switches]) => {
      const nested = [...lists, lists[0].slice(0, 2)];
      const risks = Object.fromEntries(nested.map((list, at) => [`risk${at}`, list.join(" ")]));
      return { network: withRisks(network, risks, switches), demands };
    });
  });
