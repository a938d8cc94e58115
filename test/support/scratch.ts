import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";

/** A folder that lasts for one test. Returns a function from a file's name, and perhaps its content, to its path. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "sentinel-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return (name, content = undefined) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}
