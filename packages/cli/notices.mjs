// The licences of all that the bundles hold. A package with no licence text stops the build.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve, sep } from "node:path";

const LICENCE_FILE = /^(licen[cs]e|copying|notice)\b/i;
const RULE = "=".repeat(80);

/** The folder of the innermost npm package that holds a file. Undefined for the project's own files. */
const packageOf = (file) => /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+(?=\/)/.exec(resolve(file).replaceAll(sep, "/"))?.[0];

const licencesIn = (folder) =>
  readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map(({ name }) => name)
    .sort()
    .map((name) => readFileSync(join(folder, name), "utf8"));

function excerpt(text, pattern) {
  const found = pattern.exec(text);
  if (!found) throw new Error(`notices.mjs: a licence text that matched ${pattern} has moved`);
  return found[0];
}

/** The comment that opens a source file, if it states a copyright. */
const headerOf = (folder, file) =>
  excerpt(readFileSync(join(folder, file), "utf8"), /^(?:\/\*[^]*?Copyright[^]*?\*\/|(?=[^]*Copyright)(?:\/\/.*\n+)+)/)
    .replace(/^\/\/ ?/gm, "")
    .replace(/^\/\*|\*\/$/g, "");

/** The terms of a standard licence, without the copyright line of the installed package that they are taken from. */
const termsFrom = (name, pattern) =>
  excerpt(licencesIn(packageOf(createRequire(import.meta.url).resolve(name))).join("\n"), pattern);
const apacheTerms = () => termsFrom("long", / *Apache License[^]*END OF TERMS AND CONDITIONS/);
const iscTerms = () => termsFrom("yaml", /Permission to use, copy, modify[^]*/);

/** Packages that are published without a licence file. */
const WITHOUT_FILE = {
  "@bufbuild/protobuf": (folder) => [
    headerOf(folder, "dist/esm/wire/binary-encoding.js"),
    apacheTerms(),
    headerOf(folder, "dist/esm/wire/varint.js"),
  ],
  saxes: () => ["Copyright (c) Contributors\nCopyright (c) Isaac Z. Schlueter and Contributors", iscTerms()],
  seedrandom: (folder) => [headerOf(folder, "seedrandom.js"), headerOf(folder, "lib/alea.js")],
};

/** What a package carries that its own licence file does not name. */
const REMARKS = {
  highs:
    "highs.wasm is the HiGHS solver. HiGHS includes code from cuPDLP-C, Copyright (c) 2023 COPT-Public, under the\n" +
    "same MIT terms, and pdqsort by Orson Peters, under the zlib licence.",
  "world-atlas":
    "countries-50m.json and countries-110m.json are made from Natural Earth, which is in the public domain.",
};

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const own = licencesIn(folder).filter((text) => text.trim() !== "");
  const texts = own.length > 0 ? own : WITHOUT_FILE[name]?.(folder);
  if (!texts) throw new Error(`${name} is bundled but has no licence file: add it to WITHOUT_FILE in notices.mjs`);
  const title = `${name} ${version}${typeof license === "string" ? `: ${license}` : ""}`;
  const body = [...texts, REMARKS[name] ?? []]
    .flat()
    .map((text) => text.replaceAll("\r", "").replace(/^\n+|\s+$/g, ""));
  return `${RULE}\n${title}\n${RULE}\n\n${body.join("\n\n")}\n`;
}

/** One notice for each npm package that any of `files` belongs to, in the order of their names. */
export function noticesFor(files) {
  const folders = new Set(files.flatMap((file) => packageOf(file) ?? []));
  const notices = [...new Set([...folders].map(noticeOf))].sort();
  return ["Sentinel's bundles contain the following third-party software and data.\n", ...notices].join("\n");
}

/** For a script inside a page, where nothing in the text may end the comment or the script's element. */
export const asComment = (text) => `/*\n${text.replace(/\*(?=\/)|<(?=[/!]|script)/gi, "$& ")}*/\n`;
