import seedrandom from "seedrandom";

/** Draws from [0, 1). */
export type Random = () => number;

/** Each purpose has a sequence of its own, so no result depends on what was drawn before it. */
export const seeded = (seed: number, purpose: string): Random => seedrandom(`${purpose}\n${seed}\n`);

export const below = (limit: number, random: Random): number => Math.floor(random() * limit);
