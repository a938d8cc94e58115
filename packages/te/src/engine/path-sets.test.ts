import fc from "fast-check";
import { expect, test } from "vitest";
import { PathSets } from "./path-sets.ts";

test("holds what plain lists would, through growth and compaction", () => {
  const step = fc.tuple(fc.nat(3), fc.array(fc.nat(3), { minLength: 1, maxLength: 9 }), fc.nat(3));
  const property = fc.property(fc.array(step, { minLength: 300, maxLength: 400 }), (steps) => {
    const paths = new PathSets();
    paths.reset(4);
    const model = [[], [], [], []];
    for (const [owner, links, dice] of steps) {
      if (dice === 0 && model[owner].length > 0) {
        const position = links[0] % model[owner].length;
        paths.remove(owner, paths.pathsOf(owner)[position]);
        model[owner].splice(position, 1);
        continue;
      }
      const path = paths.ensure(owner, Int32Array.from(links), 0, links.length);
      paths.rate[path] += dice;
      if (!model[owner].some((known) => known.links.join() === links.join())) model[owner].unshift({ links, rate: 0 });
      model[owner].find((known) => known.links.join() === links.join()).rate += dice;
    }
    const held = model.map((_, owner) =>
      paths.pathsOf(owner).map((path) => ({ links: paths.linksOf(path), rate: paths.rate[path] })),
    );
    expect(held).toEqual(model);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a checkpoint undoes changes, through growth and compaction", () => {
  const paths = new PathSets();
  const held = () => [0, 1].map((owner) => paths.pathsOf(owner).map((path) => [paths.linksOf(path), paths.rate[path]]));
  const add = (owner, links, rate) => {
    const path = paths.add(owner, links, 0, links.length);
    paths.rate[path] = rate;
  };
  paths.reset(2);
  add(0, [1, 2], 3);
  add(1, [4], 5);
  add(1, [6, 7], 8);

  const restore = paths.checkpoint();
  for (let step = 0; step < 500; step++) {
    paths.remove(1, paths.first[1]);
    add(1, [step, 9, 9, 9, 9, 9, 9, 9, 9], 1);
    add(0, [step], 1);
  }
  restore();
  add(0, [3], 1);
  expect(held()).toEqual([
    [
      [[3], 1],
      [[1, 2], 3],
    ],
    [
      [[6, 7], 8],
      [[4], 5],
    ],
  ]);
});
