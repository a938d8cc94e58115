// gRPC reflection serves the compiled protos. As a module they survive bundling, which a file beside the code would not.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";

const descriptors = execFileSync("buf", [
  "build",
  "--path",
  "sentinel/v1",
  "--as-file-descriptor-set",
  "--output",
  "-",
]);
writeFileSync(
  "src/generated/descriptors.ts",
  `export const DESCRIPTORS_BASE64: string = "${descriptors.toString("base64")}";\n`,
);
