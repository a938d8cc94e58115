import { defineConfig } from "vitest/config";

export const common = {
  tags: [{ name: "slow", description: "It takes seconds of processor time, so the quick tests leave it out." }],

  // Only there to end a hang: no test depends on how fast the machine is.
  testTimeout: 300_000,
  hookTimeout: 300_000,
  expect: { poll: { timeout: 60_000, interval: 20 } },
};

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          ...common,
          name: "offline",
          // The default leaves a core idle, which on a small machine is half of it.
          maxWorkers: "100%",
          include: ["test/*.test.ts", "test/{cluster,deploy}/*.test.ts"],
        },
      },
      {
        test: {
          ...common,
          name: "units",
          maxWorkers: "100%",
          include: ["{packages,services}/*/src/**/*.test.ts"],
          // A new process for each file would take longer than most of these tests.
          isolate: false,
        },
      },
      // These count every packet, so they have the machine to themselves.
      {
        test: {
          ...common,
          name: "switches",
          include: ["test/switches/*.test.ts"],
          fileParallelism: false,
          sequence: { groupOrder: 1 },
        },
      },
    ],
  },
});
