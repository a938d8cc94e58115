import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { CircuitWatch } from "./circuit-watch.ts";

let watch;
beforeEach(() => {
  vi.useFakeTimers();
  watch = new CircuitWatch({ holdDownMs: 100, maxHoldDownMs: 400 }, () => undefined);
});
afterEach(() => vi.useRealTimers());

function holdAfterFlap(circuit) {
  watch.report(circuit, true);
  watch.report(circuit, false);
  let heldMs = 0;
  for (; watch.activeCase === circuit; heldMs += 10) vi.advanceTimersByTime(10);
  return heldMs;
}

test("the second message about one failure is no news", () => {
  expect([false, true, true, false, false].map((isDown) => watch.report("a", isDown))).toEqual([
    false,
    true,
    false,
    true,
    false,
  ]);
});

test("each flap doubles the hold-down up to the limit, and a quiet spell resets it", () => {
  expect([1, 2, 3, 4].map(() => holdAfterFlap("a"))).toEqual([100, 200, 400, 400]);
  expect(holdAfterFlap("b")).toBe(100);
  vi.advanceTimersByTime(400);
  expect(holdAfterFlap("a")).toBe(100);
});

test("a port that flaps within its hold-down never moves the pointers", () => {
  for (let flap = 0; flap < 50; flap++) {
    watch.report("a", flap % 2 === 0);
    vi.advanceTimersByTime(90);
    expect(watch.activeCase).toBe("a");
  }
});

test("two failures take the baseline, and the one that lasts gets its weights back", () => {
  watch.report("a", true);
  watch.report("b", true);
  expect(watch.activeCase).toBeUndefined();
  watch.report("a", false);
  expect(watch.activeCase).toBeUndefined();
  vi.advanceTimersByTime(100);
  expect(watch.activeCase).toBe("b");
});

test("a failure does not wait for another circuit's hold-down", () => {
  watch.report("a", true);
  watch.report("a", false);
  watch.report("b", true);
  expect(watch.activeCase).toBe("b");
});

test("a circuit that the new plan does without no longer counts as a failure", () => {
  watch.report("a", true);
  watch.report("b", true);
  watch.keepOnly(new Set(["b"]));
  expect(watch.activeCase).toBe("b");
});

test("a risk's case starts with its last circuit, and ends without a hold-down when one is back", () => {
  watch.keepOnly(new Set(["a", "b", "c"]), (down) => ({ a: "a", b: "b", "a,b": "duct" })[down.toSorted().join()]);
  const casesAfter = (...reports) =>
    reports.map((report) => {
      watch.report(report[1], report[0] === "-");
      return watch.activeCase;
    });
  expect(casesAfter("-a", "-b", "-c")).toEqual(["a", "duct", undefined]);
  watch.report("c", false);
  vi.advanceTimersByTime(100);
  expect(watch.activeCase).toBe("duct");
  expect(casesAfter("+a", "+b")).toEqual(["b", "b"]);
});
