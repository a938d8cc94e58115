// Inputs of any size in every format: a ring of n switches with a chord at each, and for demands a full matrix.
import { workbook } from "./workbook.ts";

/** The contents of the files. */
export type Sample = (n: number) => readonly [network: string | Uint8Array, demands?: string];

const each = (n: number, line: (at: number) => string, joint = "\n"): string =>
  Array.from({ length: n }, (_, at) => line(at)).join(joint);
const links = (n: number, line: (a: number, b: number, at: number) => string, joint?: string): string =>
  each(2 * n, (at) => line(at % n, (at + (at < n ? 1 : 7)) % n, at), joint);

const csvLinks = (n: number): string => `from;to;capacity\n${links(n, (a, b) => `s${a};s${b};2,5 Gbps`)}`;

/** Its size grows with the number of pairs, so that ten times n is ten times the file. */
const withDemands =
  (text: (side: number) => string): Sample =>
  (n) => {
    const side = Math.round(Math.sqrt(5 * n));
    return [csvLinks(side), text(side)];
  };
const pairs = (side: number, line: (from: number, to: number) => string, joint?: string): string =>
  each(side * side, (at) => line(Math.floor(at / side), at % side), joint);

export const SAMPLES: Record<string, Sample> = {
  "Native links": (n) => [`links:\n${links(n, (a, b) => `  - { a: s${a}, b: s${b}, capacity: 10 Gbps }`)}`],
  "Native links, in blocks": (n) => [
    `links:\n${links(n, (a, b) => `  - a: s${a}\n    b: s${b}\n    capacity: 10 Gbps`)}`,
  ],
  GraphML: (n) => [
    `<graphml><key id="d0" for="edge" attr.name="capacity"/><graph edgedefault="undirected">
${each(n, (at) => `<node id="s${at}"/>`)}
${links(n, (a, b) => `<edge source="s${a}" target="s${b}"><data key="d0">10G</data></edge>`)}
</graph></graphml>`,
  ],
  GML: (n) => [
    `graph [\n${each(n, (at) => `node [ id ${at} label "s${at}" ]`)}
${links(n, (a, b) => `edge [ source ${a} target ${b} capacity 10 ]`)}\n]`,
  ],
  "Node-link JSON": (n) => [
    `{"nodes": [${each(n, (at) => `{"id": ${at}}`, ", ")}],
"links": [${links(n, (a, b) => `{"source": ${a}, "target": ${b}, "capacity": 10}`, ", ")}]}`,
  ],
  "SNDlib native": (n) => [
    `NODES (\n${each(n, (at) => `s${at} ( ${at} 1 )`)}\n)
LINKS (\n${links(n, (a, b, at) => `L${at} ( s${a} s${b} ) 10 0 0 0 ( 40 3 )`)}\n)`,
  ],
  DOT: (n) => [`graph {\n${links(n, (a, b) => `s${a} -- s${b} [capacity="10Gbps"];`)}\n}`],
  REPETITA: (n) => [
    `NODES ${n}\nlabel x y\n${each(n, (at) => `s${at} 0 0`)}
EDGES ${2 * n}\nlabel src dest weight bw delay\n${links(n, (a, b, at) => `e${at} ${a} ${b} 1 10000 1`)}`,
  ],
  "CSV links": (n) => [csvLinks(n)],
  "Workbook links": (n) => [
    workbook({
      Links: csvLinks(n)
        .split("\n")
        .map((row) => row.split(";")),
    }),
  ],
  containerlab: (n) => [
    `topology:\n  nodes:\n${each(n, (at) => `    s${at}:`)}\n  links:
${links(n, (a, b, at) => `    - { endpoints: ["s${a}:a${at}", "s${b}:b${at}"], vars: { capacity: 10G } }`)}`,
  ],
  "Native demands": withDemands(
    (side) => `demands:\n${pairs(side, (from, to) => `  - { from: s${from}, to: s${to}, rate: 1.5 Mbps }`)}\n`,
  ),
  "SNDlib XML demands": withDemands((side) => {
    const demand = (from: number, to: number): string =>
      `<demand><source>s${from}</source><target>s${to}</target><demandValue>1.5</demandValue></demand>`;
    return `<network><demands>\n${pairs(side, demand)}\n</demands></network>`;
  }),
  "CSV demands": withDemands((side) => `from,to,rate\n${pairs(side, (from, to) => `s${from},s${to},1.5`)}`),
  "CSV matrix": withDemands(
    (side) => `,${each(side, (at) => `s${at}`, ",")}\n${each(side, (at) => `s${at},${each(side, () => "1.5", ",")}`)}`,
  ),
  "YATES matrix": withDemands((side) => pairs(side, () => "1500000", " ")),
};
