// `npm run test:quick`. It never reads a build: workspaces resolve to their source, and the command is bundled afresh.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { common } from "./vitest.config.js";

export default defineConfig({
  ssr: { resolve: { conditions: ["@sentinel/source", "node"] } },
  test: {
    ...common,
    include: ["{packages,services}/*/src/**/*.test.ts", "test/*.test.ts"],
    // These need Chromium, ovs-ofctl and the built benchmarks.
    exclude: ["test/report.test.ts", "packages/openflow/src/wire/codec.test.ts", "test/reproduce.test.ts"],
    maxWorkers: "100%",
    // Loading the source anew for each file would take longer than most of the tests.
    isolate: false,
    globalSetup: "test/support/fresh-command.mjs",
    env: { COMMAND_UNDER_TEST: fileURLToPath(new URL(".quick/sentinel.js", import.meta.url)) },
    // A test of the command does not import the source that it runs, so a change to any source repeats the tests.
    forceRerunTriggers: ["**/{packages,services,proto}/**/{src,page}/**/!(*.test).{ts,css}", "**/examples/**"],
  },
});
