import { KERNEL_BYTES } from "../../generated/kernel-bytes.ts";
import type { Wiring } from "../wiring.ts";
import { growTree } from "./grow-tree.ts";

/** What is used of it. This package compiles without the types of Node and of browsers. */
declare const WebAssembly: {
  Memory: new (size: { initial: number }) => { buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { growTree: (...numbers: number[]) => void } };
};

const PAGE_BYTES = 2 ** 16;
const COPIED = ["to", "onward", "outStart", "outLinks"] as const;

/** By switch. */
export interface Tree {
  readonly distance: Float64Array;
  readonly lastLink: Int32Array;
}

interface Machine {
  readonly buffer: ArrayBuffer;
  /** `growTree`, with addresses in `buffer` for its lists. */
  readonly compiled?: (...numbers: number[]) => void;
}

let module: object | undefined;

function machineWith(bytes: number): Machine {
  try {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    const { exports } = new WebAssembly.Instance((module ??= new WebAssembly.Module(KERNEL_BYTES)), {
      env: { memory },
    });
    return { buffer: memory.buffer, compiled: exports.growTree };
  } catch {
    // Such a memory reserves gigabytes of addresses, which `ulimit -v` can forbid.
    return { buffer: new ArrayBuffer(bytes) };
  }
}

type List = Float64Array | Int32Array | Uint8Array;

/**
 * Runs `growTree` as WebAssembly, which is twice as fast and needs no warming up. Where that cannot be had it runs the
 * same source as JavaScript, with the same result.
 *
 * A kernel serves networks of one size. It copies its input in and its result out, so a thread needs only one.
 */
export class Kernel {
  private readonly machine: Machine;
  private readonly cost: Float64Array;
  private readonly distance: Float64Array;
  private readonly lastLink: Int32Array;
  private readonly copies: Pick<Wiring, (typeof COPIED)[number]>;
  private readonly run: (root: number, avoided: number) => void;
  /** What `copies` hold. A graph and its wiring are two objects with the same lists. */
  private wiring: Wiring | undefined = undefined;

  /** It takes over the memory of `earlier` if that is large enough. */
  constructor({ switchCount, to: { length: linkCount } }: Wiring, earlier?: Kernel) {
    const queueSize = 2 ** (32 - Math.clz32(switchCount));
    const bytes = 20 * linkCount + 17 * switchCount + 4 * (queueSize + 1);
    // A new memory rather than a grown one: once any buffer has been detached, V8 checks every typed array for that.
    this.machine = earlier && earlier.machine.buffer.byteLength >= bytes ? earlier.machine : machineWith(2 * bytes);
    const { buffer, compiled } = this.machine;

    let used = 0;
    const take = <Kind extends List>(
      List: new (...place: [ArrayBuffer, number, number]) => Kind,
      count: number,
    ): Kind => {
      const list = new List(buffer, used, count);
      used += list.byteLength;
      return list;
    };
    const [cost, distance] = [take(Float64Array, linkCount), take(Float64Array, switchCount)];
    const [to, onward, outLinks] = [linkCount, linkCount, linkCount].map((count) => take(Int32Array, count));
    const [lastLink, outStart, queue] = [switchCount, switchCount + 1, queueSize].map((count) =>
      take(Int32Array, count),
    );
    const isQueued = take(Uint8Array, switchCount).fill(0);
    [this.cost, this.distance, this.lastLink] = [cost, distance, lastLink];
    this.copies = { to, onward, outStart, outLinks };

    const lists = [cost, distance, lastLink, to, onward, outStart, outLinks, queue, isQueued] as const;
    const addresses = lists.map(({ byteOffset }) => byteOffset);
    this.run = compiled
      ? (root, avoided) => compiled(root, avoided, switchCount, queueSize, ...addresses)
      : (root, avoided) => growTree(root, avoided, switchCount, queueSize, ...lists);
  }

  get isCompiled(): boolean {
    return this.machine.compiled !== undefined;
  }

  serves({ switchCount, to }: Wiring): boolean {
    return switchCount === this.distance.length && to.length === this.cost.length;
  }

  grow(wiring: Wiring, root: number, cost: Float64Array, avoided: number, tree: Tree): void {
    if (wiring.outLinks !== this.wiring?.outLinks) for (const name of COPIED) this.copies[name].set(wiring[name]);
    this.wiring = wiring;
    this.cost.set(cost);
    this.run(root, avoided);
    tree.distance.set(this.distance);
    tree.lastLink.set(this.lastLink);
  }
}
