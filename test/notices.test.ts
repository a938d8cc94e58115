import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { asComment, noticesFor } from "../packages/cli/notices.mjs";
import { scratch } from "./support/scratch.ts";

/** Makes up a package, and returns the path of a file in it. */
function install(file, folder, name, files = {}) {
  mkdirSync(file(folder), { recursive: true });
  file(`${folder}/package.json`, JSON.stringify({ name, version: "1.2.3", license: "MIT" }));
  for (const [each, text] of Object.entries(files)) file(`${folder}/${each}`, text);
  return file(`${folder}/lib/index.js`);
}

test("each bundled package has one notice with all of its licence files, and the project's own files have none", () => {
  const file = scratch();
  const outer = install(file, "node_modules/outer", "outer", { LICENSE: "Outer terms", "NOTICE.md": "Outer notice" });
  const inner = install(file, "node_modules/outer/node_modules/@a/inner", "@a/inner", { license: "Inner terms" });
  const own = install(file, "packages/own", "own");
  expect(noticesFor([outer, inner, outer, own]).match(/^[^=\n].*/gm)).toEqual([
    expect.stringContaining("third-party"),
    ...["@a/inner 1.2.3: MIT", "Inner terms"],
    ...["outer 1.2.3: MIT", "Outer terms", "Outer notice"],
  ]);
});

test.each([{}, { LICENSE: "\n" }])("a bundled package with the licence files %j stops the build", (files) => {
  const bare = install(scratch(), "node_modules/bare", "bare", files);
  expect(() => noticesFor([bare])).toThrow("bare is bundled but has no licence file");
});

test("nothing in a licence can end the comment or the script that a page carries it in", () => {
  expect(asComment("a */ b </script> <!-- <SCRIPT> <me@example.com>\n")).toBe(
    "/*\na * / b < /script> < !-- < SCRIPT> <me@example.com>\n*/\n",
  );
});
