// Networks that need no data folder. The command makes them, and reads them as it would a user's file.
import { join } from "node:path";
import { COMMAND, runCommand } from "./command-runs.ts";
import type { Instance } from "./instances.ts";
import { inScratchFolder } from "./scratch-folder.ts";

const PEAK = "0.7";
const torus = (rows: number, columns: number): string[] => [
  "torus",
  "--rows",
  `${rows}`,
  "--columns",
  `${columns}`,
  "--peak",
  PEAK,
];
const scaleFree = (switches: number): string[] => ["scale-free", "--switches", `${switches}`, "--gravity", PEAK];

/** What follows `sentinel generate`. */
const RECIPES = {
  "torus-6x6": torus(6, 6),
  "torus-10x10": torus(10, 10),
  "torus-5x20": torus(5, 20),
  "torus-14x14": torus(14, 14),
  "scale-free-40": scaleFree(40),
  "scale-free-100": scaleFree(100),
  "scale-free-200": scaleFree(200),
};

export type MadeName = keyof typeof RECIPES;

/** A name, and a function that measures the network of that name. */
export type Measurable<Result> = readonly [name: string, measure: () => Promise<Result>];

/** The instances, then the made networks. Each of those is made only when it is measured. */
export function withMadeNetworks<Result>(
  instances: readonly Instance[],
  madeNames: readonly MadeName[],
  measure: (instance: Instance) => Promise<Result>,
): Measurable<Result>[] {
  const makeAndMeasure = (name: MadeName): Promise<Result> =>
    inScratchFolder(async (folder) => {
      const file = join(folder, `${name}.json`);
      await runCommand(COMMAND, ["generate", ...RECIPES[name], "--out", file]);
      return measure({ name, inputArguments: [file] });
    });
  return [
    ...instances.map((instance): Measurable<Result> => [instance.name, () => measure(instance)]),
    ...madeNames.map((name): Measurable<Result> => [name, () => makeAndMeasure(name)]),
  ];
}
