import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{packages,services}/*/src/**/*.test.ts", "test/*.test.ts"],
    // Only there to end a hang: no test depends on how fast the machine is.
    testTimeout: 300_000,
  },
});
