import type { ClusterNews, NetworkNews } from "@sentinel/report/news";

/** A value as it comes out of JSON, where a time is text. */
export type Received<Value> = Value extends Date
  ? string
  : Value extends object
    ? { readonly [Key in keyof Value]: Received<Value[Key]> }
    : Value;

type Parts = Received<ClusterNews & NetworkNews>;

/** The last of each part that has come. */
export type News = Partial<Parts>;
export type Info = NonNullable<Parts["info"]>;
export type Status = NonNullable<Parts["status"]>;
export type Plan = Parts["plans"][number];

/** Relative, so that a proxy can put the dashboard under a path. */
export function addressOf(path: string, query: Readonly<Record<string, string | undefined>>): URL {
  const address = new URL(path, location.origin + location.pathname);
  for (const [name, value] of Object.entries(query)) if (value !== undefined) address.searchParams.set(name, value);
  return address;
}
