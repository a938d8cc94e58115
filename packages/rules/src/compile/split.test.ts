import fc from "fast-check";
import { expect, test } from "vitest";
import { hashSlots } from "../model/hash-slots.ts";
import { quantise, sharedBuckets, SLOTS } from "./split.ts";

const sum = (values) => values.reduce((total, value) => total + value, 0);
const states = fc.integer({ min: 2, max: 15 }).chain((length) => {
  const weights = fc.array(fc.oneof(fc.nat(4), fc.nat(1e6)), { minLength: length, maxLength: length }).filter(sum);
  return fc.array(
    weights.map((each) => each.map((weight) => weight / sum(each))),
    { minLength: 1, maxLength: 30 },
  );
});

test("in every state a switch carries each tunnel's share to within a slot, and a flip moves the least that it can", () => {
  const property = fc.property(states, (weights) => {
    const buckets = sharedBuckets(weights);
    const slots = hashSlots(buckets.map(({ weight }) => weight)).map((bucket) => buckets[bucket].tunnels);
    const shareOf = (test) => slots.filter(test).length / slots.length;
    const baseline = quantise(weights[0]);
    weights.forEach((wanted, state) => {
      const errors = wanted.map((weight, tunnel) => Math.abs(shareOf((owners) => owners[state] === tunnel) - weight));
      expect(Math.max(...errors)).toBeLessThan(1 / SLOTS);
      const gained = sum(quantise(wanted).map((count, tunnel) => Math.max(0, count - baseline[tunnel])));
      expect(shareOf((owners) => owners[state] !== owners[0])).toBe(gained / SLOTS);
    });
  });
  fc.assert(property, { seed: 5, numRuns: 200 });
});

test("a bucket of weight 1 is split off only where the switch would round", () => {
  const weightsFor = (weights) => sharedBuckets([weights]).map(({ weight }) => weight);
  expect(weightsFor([0.25, 0.25, 0.5])).toEqual([64, 64, 128]);
  expect(weightsFor([1, 1, 1])).toEqual([85, 1, 85, 85]);
  expect(weightsFor([1, 0])).toEqual([256]);
});
