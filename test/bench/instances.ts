import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";

export interface Instance {
  readonly name: string;
  /** What follows `sentinel plan`. */
  readonly inputArguments: string[];
}

/** Every REPETITA graph below a folder with the first of its demand files, and every native YAML file. */
export async function findInstances(folder: string): Promise<Instance[]> {
  const files = (await readdir(folder, { recursive: true })).sort().map((file) => join(folder, file));
  return files.flatMap((file): Instance[] => {
    if (file.endsWith(".yaml")) return [{ name: basename(file, ".yaml"), inputArguments: [file] }];
    if (!file.endsWith(".graph")) return [];
    const name = basename(file, ".graph");
    const demands = files.find(
      (other) => other.startsWith(join(dirname(file), `${name}.`)) && other.endsWith(".demands"),
    );
    return demands === undefined ? [] : [{ name, inputArguments: [file, "--demands", demands] }];
  });
}
