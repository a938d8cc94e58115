// A column of positions is stored as the differences between neighbours, most of which take one byte.

/** As protobuf writes a `sint32`: with the sign in the lowest bit. */
export function stepsOf(values: Int32Array | Uint32Array): Uint32Array {
  const steps = new Uint32Array(values.length);
  for (let at = 0, last = 0; at < values.length; last = values[at++]) {
    const step = (values[at] - last) | 0;
    steps[at] = (step << 1) ^ (step >> 31);
  }
  return steps;
}

/** Undoes `stepsOf` in place. */
export function fromSteps(values: Int32Array): Int32Array {
  for (let at = 0, last = 0; at < values.length; last = values[at++])
    values[at] = last + ((values[at] >>> 1) ^ -(values[at] & 1));
  return values;
}
