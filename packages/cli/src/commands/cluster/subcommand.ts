import type { Command } from "commander";

export interface JsonFlag {
  readonly json?: boolean;
}

/** A command about one network of a cluster. */
export const aboutNetwork = (parent: Command, name: string, description: string): Command =>
  parent
    .command(name)
    .description(description)
    .argument("<name>", "the network's name in the cluster")
    .option("--json", "print JSON");

/** One of many results: JSON takes one line too. */
export const printLine = ({ json }: JsonFlag, result: object, text: string): void =>
  console.log(json ? JSON.stringify(result) : text);

export async function allPages<Item>(readPage: (pageToken: string) => Promise<[Item[], string]>): Promise<Item[]> {
  const items: Item[] = [];
  let pageToken = "";
  do {
    const [page, next] = await readPage(pageToken);
    items.push(...page);
    pageToken = next;
  } while (pageToken !== "");
  return items;
}
