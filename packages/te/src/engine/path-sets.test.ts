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
