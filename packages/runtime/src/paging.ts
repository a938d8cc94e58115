import { SentinelError } from "@sentinel/proto";

const PAGE_SIZE = { usual: 100, most: 1000 } as const;

/** One page of a sorted list. The token names the last item's key, so items may come and go between pages. */
export function pageOf<Item>(
  items: readonly Item[],
  { pageSize, pageToken }: { readonly pageSize: number; readonly pageToken: string },
  keyOf: (item: Item) => string,
  comesAfter: (item: Item, key: string) => boolean,
): { page: Item[]; nextPageToken: string } {
  const lastKey = /^after (.+)$/.exec(Buffer.from(pageToken, "base64url").toString())?.[1];
  if (pageToken !== "" && lastKey === undefined)
    throw new SentinelError("invalid-argument", "page_token: must be the next_page_token of the page before");
  const rest = lastKey === undefined ? items : items.filter((item) => comesAfter(item, lastKey));
  const page = rest.slice(0, Math.min(pageSize || PAGE_SIZE.usual, PAGE_SIZE.most));
  const token = (): string => Buffer.from(`after ${keyOf(page[page.length - 1])}`).toString("base64url");
  return { page, nextPageToken: page.length < rest.length ? token() : "" };
}
