import { expect, test } from "vitest";
import { networkOf } from "../../../test/support/networks.ts";
import { packFlows } from "./flow-table.ts";
import { packFailure } from "./packed-plan.ts";
import { packReweights } from "./packed-moves.ts";
import { TableWalk } from "./table-walk.ts";

const network = networkOf("a-b, b-c, b-d, d-c, a-d");
const linkOf = (a, b) => network.links.findIndex(({ from, to }) => from === a && to === b);
const path = (text) => text.split(" ").flatMap((name, at, names) => (at > 0 ? linkOf(names[at - 1], name) : []));
/** As high as an id can be. */
const VICTIM = 2 ** 32 - 1;
const flows = packFlows(network, [
  {
    ingress: "a",
    egress: "c",
    rateMbps: 8,
    tunnels: [
      { id: VICTIM, links: path("a b c"), weight: 0.75 },
      { id: 1, links: path("a d c"), weight: 0.25 },
    ],
  },
]);
const dead = [...path("b c"), ...path("c b")];
const over = (switches) =>
  packFailure({ backups: [{ links: path(switches), tunnelIds: [VICTIM] }], reweights: [] }).backups;
const figures = ({ loadMbps, lostMbps }) => [
  ...["a b", "b c", "b d", "d c"].map((link) => loadMbps[path(link)[0]]),
  lostMbps,
];

test("a victim loads its tunnel up to the break and then its backup, in both states", () => {
  const walk = new TableWalk(network, flows);
  walk.fail(dead, over("b d c"));
  const { transient, settled } = walk.states(packReweights([{ flow: 0, weights: [0.5, 0.5] }]));
  expect(figures(transient)).toEqual([6, 0, 6, 8, 0]);
  expect(figures(settled)).toEqual([4, 0, 4, 8, 0]);
});

test.each([
  ["no backup, whatever an earlier failure had", undefined],
  ["a backup over a dead link", over("b c")],
])("traffic is lost at the break with %s", (_, backups) => {
  const walk = new TableWalk(network, flows);
  walk.fail(dead, over("b d c"));
  walk.fail(dead, backups);
  expect(figures(walk.states(packReweights([])).transient)).toEqual([6, 0, 0, 2, 6]);
});

test("new weights that take all traffic off the victims leave none lost, and none on their links", () => {
  const weights = [0.1, 0.2, 0.3, 0.4];
  const tunnels = weights.map((weight, at) => ({ id: at + 1, links: path(at < 3 ? "a b c" : "a d c"), weight }));
  const walk = new TableWalk(network, packFlows(network, [{ ingress: "a", egress: "c", rateMbps: 1, tunnels }]));
  walk.fail(dead);
  const { transient, settled } = walk.states(packReweights([{ flow: 0, weights: [0, 0, 0, 1] }]));
  expect(transient.lostMbps).toBeCloseTo(0.6);
  expect(figures(settled)).toEqual([0, 0, 0, 1, 0]);
});
