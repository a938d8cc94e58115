import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { readNetwork, type NetworkInput } from "@sentinel/formats";
import { gravityFlows, scaledToPeak } from "@sentinel/schemes";
import type { Command } from "commander";
import { typedPath } from "./arguments.ts";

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

/** Those below the folder that the user named, or else the bundled examples. */
export function instancesIn(program: Command, typedFolder: string | undefined): Promise<Instance[]> {
  const folder = typedFolder === undefined ? "examples" : typedPath(typedFolder);
  return findInstances(folder).catch(() => program.error(`error: cannot list ${folder}`, { exitCode: 2 }));
}

export function readInstance({ inputArguments: [file, , demandsFile] }: Instance): Promise<NetworkInput> {
  return readNetwork(file, { demandsFile });
}

/** The baseline peak of the matrix that is made for a network without demands, as by `--gravity`. */
export const GRAVITY_PEAK = 0.7;

export async function readWithDemands(instance: Instance): Promise<NetworkInput> {
  const input = await readInstance(instance);
  const { network, demands } = input;
  return demands.length > 0
    ? input
    : { ...input, demands: scaledToPeak(network, gravityFlows(network, undefined, 1), GRAVITY_PEAK) };
}
