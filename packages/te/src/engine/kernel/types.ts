// compile-kernel.mjs gives these names their meaning in WebAssembly, where a list is its address in memory.
export type Int = number;
export type Bytes = Uint8Array;
export type Ints = Int32Array;
export type Floats = Float64Array;
