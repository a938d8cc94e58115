import { NONE, PathTree } from "../engine/path-tree.ts";
import { wiringOf } from "../engine/wiring.ts";
import type { Graph } from "../graph.ts";

/**
 * The cheapest paths of some flows, from few trees. Each flow takes the tree at whichever of its ends more of them
 * share, since the traffic on a full link mostly comes from one region or goes to one.
 *
 *     trees.clear();  trees.choose(owner) ...
 *     trees.group();
 *     while (trees.growNext(cost))
 *       for (let owner = trees.first; owner !== NONE; owner = trees.next[owner]) use(trees.tree, trees.farEnd[owner]);
 */
export class EndTrees {
  /** By owner. */
  readonly ingress: number[] = [];
  readonly egress: number[] = [];
  readonly next: number[] = [];
  tree: PathTree;
  /** The first owner that `tree` serves. The others follow in the order in which they were chosen. */
  first = NONE;
  /** By owner: the end that is not the root of `tree`. */
  farEnd: readonly number[];

  private readonly outbound: PathTree;
  private readonly inbound: PathTree;
  private readonly switchCount: number;
  private readonly chosen: number[] = [];
  private chosenCount = 0;
  /** By root. The trees from a switch are numbered as the switch is, and the trees to a switch follow them. */
  private readonly users: Int32Array;
  private readonly firstOf: Int32Array;
  private readonly roots: number[] = [];

  constructor({ switchCount, from, to, wiring }: Graph) {
    this.switchCount = switchCount;
    this.outbound = this.tree = new PathTree(wiring);
    this.inbound = new PathTree(wiringOf(switchCount, to, from), true);
    this.farEnd = this.egress;
    this.users = new Int32Array(2 * switchCount);
    this.firstOf = new Int32Array(2 * switchCount).fill(NONE);
  }

  setEnds(owner: number, ingress: number, egress: number): void {
    this.ingress[owner] = ingress;
    this.egress[owner] = egress;
    this.next[owner] = NONE;
  }

  /** A tree for one flow alone. */
  from(ingress: number, cost: Float64Array): PathTree {
    this.outbound.grow(ingress, cost);
    return this.outbound;
  }

  clear(): void {
    this.users.fill(0);
    this.chosenCount = 0;
  }

  choose(owner: number): void {
    this.chosen[this.chosenCount++] = owner;
    this.users[this.ingress[owner]]++;
    this.users[this.switchCount + this.egress[owner]]++;
  }

  group(): void {
    const { users, firstOf, next } = this;
    for (let at = this.chosenCount - 1; at >= 0; at--) {
      const owner = this.chosen[at];
      const from = this.ingress[owner];
      const to = this.switchCount + this.egress[owner];
      const root = users[from] >= users[to] ? from : to;
      if (firstOf[root] === NONE) this.roots.push(root);
      next[owner] = firstOf[root];
      firstOf[root] = owner;
    }
  }

  /** False when all chosen flows have been served. */
  growNext(cost: Float64Array): boolean {
    const root = this.roots.pop();
    if (root === undefined) return false;
    const isOutbound = root < this.switchCount;
    this.tree = isOutbound ? this.outbound : this.inbound;
    this.farEnd = isOutbound ? this.egress : this.ingress;
    this.tree.grow(root % this.switchCount, cost);
    this.first = this.firstOf[root];
    this.firstOf[root] = NONE;
    return true;
  }
}
