import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { workbook } from "../../../../test/bench/reading/workbook.ts";
import { inRepository } from "../../../../test/support/planning.ts";
import { circuitsIn, outline, readTexts } from "../../../../test/support/reading.ts";

/** Rows apart by semicolons, and cells by commas. */
const rows = (text) =>
  text.split(";").map((row) => row.split(",").map((cell) => (cell === "" ? undefined : Number(cell) || cell)));
const LINKS = rows("from,to,capacity,name;x,y,5,C1;y,z,2.488,C2");
const MATRIX = rows("Gbps,x,y;x,,1.234");
const read = (sheets, options = {}, extras = {}) => readTexts(workbook(sheets, extras), undefined, options);
const risksIn = ({ network }) =>
  network.protection.risks.map(({ name, circuits, switches }) => `${name}: ${[...circuits, ...switches]}`);
const saved = (name) => readTexts(readFileSync(inRepository(`test/field/${name}`)));

test("a workbook that openpyxl saved gives its links, demands and risks", async () => {
  const input = await saved("plan.xlsx");
  expect(circuitsIn(input)).toEqual(["Alder=Birch 10000", "Birch=Cedar 2488", "Cedar=Alder 100000"]);
  expect(outline(input).demands).toEqual(["Alder>Cedar 1000"]);
  expect(risksIn(input)).toEqual(["duct 1: C1,C2", "site: Cedar"]);
  expect(input.network.protection.risks[0].unavailability).toBe(0.002);
  expect(input.notes.join()).toContain("not used: Cover");
});

test("a workbook that XlsxWriter saved gives the value of a formula, and its chart is passed over", async () => {
  expect(circuitsIn(await saved("with-chart.xlsx"))[0]).toBe("Alder=Birch 10000");
});

test("sheets are told by their headings, and a matrix of distances by its name", async () => {
  const input = await read({
    One: MATRIX,
    Distances: MATRIX,
    Two: [["Plan"], [], ...LINKS],
    Three: rows("srlg,from,to;7,x,y;,z,y"),
  });
  expect([circuitsIn(input), outline(input).demands, risksIn(input)]).toEqual([
    ["x=y 5", "y=z 2.488"],
    ["x>y 1234"],
    ["7: C1,C2"],
  ]);
});

test("a workbook may hold only the demands, or links under any name", async () => {
  const input = await readTexts(
    workbook({ "Traffic plan": LINKS }),
    workbook({
      Sheet1: [
        [0, 1.125, 0],
        [0, 0, 0],
        [0, 0, 0],
      ],
    }),
  );
  expect(outline(input).demands).toEqual(["x>y 1.125"]);
});

test("a sheet of switches orders and places them", async () => {
  const { network } = await read({ Links: LINKS, Sites: rows("Site,Lat,Lon;z,50,8;x,51,7;spare,1,1") });
  expect(network.switches.map(({ name, location }) => `${name} ${location?.x}`)).toEqual(["z 8", "x 7", "y undefined"]);
});

test("several sheets of demands are a series, and --sheets chooses among sheets, hidden or not", async () => {
  const sheets = { Links: LINKS, ".Links before": LINKS.slice(0, 2), May: MATRIX, June: rows("from,to,rate;x,y,2G") };
  await expect(read(sheets)).rejects.toThrow("2 matrices: 0 (May) of 1.23 Gbit/s, 1 (June) of 2 Gbit/s");
  expect(outline(await read(sheets, { matrix: "max" })).demands).toEqual(["x>y 2000"]);
  const chosen = await read(sheets, { sheets: [".links before", "May"] });
  expect([circuitsIn(chosen), outline(chosen).demands]).toEqual([["x=y 5"], ["x>y 1234"]]);
});

test("a unit in a number format, a date and a merged cell are read as they are shown", async () => {
  const styled = (style, value) => ({ attributes: `s="${style}"`, inside: `<v>${value}</v>` });
  const links = [
    ["from", "to", "capacity", "duct"],
    ["x", "y", styled(1, 10), "north"],
    ["y", "z", styled(2, 5e6)],
  ];
  const demands = [
    ["time", "from", "to", "rate"],
    [styled(3, 46083.5), "x", "y", 1],
    [styled(3, 46083.25), "x", "y", 2],
  ];
  const formats = ['0 "Gbps"', '0.0,," Gbps"', "yyyy-mm-dd hh:mm"];
  const input = await read({ links, demands }, { matrix: 1 }, { formats, merged: "D2:D3" });
  expect([circuitsIn(input), risksIn(input)]).toEqual([["x=y 10000", "y=z 5000"], ["north: x--y,y--z"]]);
  expect(input.notes.join()).toContain("--matrix 1 (2026-03-02 12:00) was taken");
});

const withDemand = (cell) => ({ Links: LINKS, Demands: [MATRIX[0], ["x", undefined, cell]] });

test.each([
  [
    withDemand({ attributes: 't="e"', inside: "<v>#REF!</v>" }),
    'net[Demands]:2: the matrix must be a rate in bits such as 10 Gbps, not "#REF!"',
  ],
  [withDemand({ attributes: 't="n"', inside: "<f>1+1</f><v/>" }), "a formula with no saved value"],
  [{ Links: LINKS, Demands: rows("from,to,rate;x,w,1") }, 'net[Demands]:2: unknown switch "w"'],
  [
    { Links: LINKS, Risks: rows("risk,circuits;duct,C1|C22") },
    'net[Risks]:2: unknown circuit "C22" (did you mean "C2"?)',
  ],
  [{ Links: LINKS, Risks: rows("risk,where;north,C1") }, "net[Risks]:1: a sheet of risks needs"],
  [{ Links: LINKS, Demands: rows("p,q,r;x,y,1G") }, "net[Demands]:1: a sheet of demands needs"],
  [{ Now: LINKS, Later: LINKS }, "several sheets have links (Now, Later); name those to read with --sheets"],
  [{ Demands: MATRIX }, "no sheet has links"],
])("a workbook is refused (%#)", (sheets, message) => expect(read(sheets)).rejects.toThrow(message));

test("the limits hold for what a workbook unpacks to", async () => {
  const declaring = (size) => {
    const bytes = Buffer.from(workbook({ Links: [[randomBytes(150_000).toString("hex")], ...LINKS] }));
    bytes.writeUInt32LE(size, bytes.lastIndexOf("PK\x01\x02") + 24);
    return bytes;
  };
  await expect(readTexts(declaring(129 * 2 ** 20))).rejects.toThrow("unpacked, it is larger than the limit of 128 MiB");
  await expect(readTexts(declaring(200))).rejects.toThrow("damaged or cut short");
});

test("a large sheet, with a cell far from its table, keeps its rows and their numbers", async () => {
  const many = Array.from({ length: 2000 }, (_, at) => [`s${at}`, `s${at + 1}`, 5]);
  const far = { attributes: "", inside: '<v>1</v></c><c r="XFD1048576"><v>1</v>' };
  const { network } = await read({ Links: [LINKS[0], ...many], Scratch: [[far]] });
  expect(network.links).toHaveLength(4000);
  await expect(read({ Links: [LINKS[0], ...many, [], ["x", "y", "fast"]] })).rejects.toThrow("net[Links]:2003: ");
});

test("other archives and old workbooks are named for what they are", async () => {
  await expect(readTexts(zipSync({ "content.xml": new Uint8Array(1) }))).rejects.toThrow("no .xlsx workbook");
  await expect(readTexts(Buffer.from("d0cf11e0a1b11ae1", "hex"))).rejects.toThrow("an old .xls workbook");
});
