import Queue from "tinyqueue";

export interface State {
  readonly probability: number;
  /** Positions among the causes. */
  readonly down: readonly number[];
}

/** A set of causes that are in their less likely condition, as a list from the last. */
interface Exceptions {
  readonly probability: number;
  /** A position in the order of odds. */
  readonly last: number;
  readonly rest: Exceptions | undefined;
}

/**
 * Every state of independent causes, likeliest first.
 *
 * With the causes in order of their odds, a set leads to two others: with the next cause added, and with the next cause
 * in place of its last. Neither is likelier than the set itself, and each set is reached exactly once.
 */
export function* likeliestFirst(unavailabilities: readonly number[]): Generator<State> {
  const usuallyDown = [...unavailabilities.keys()].filter((cause) => unavailabilities[cause] > 0.5);
  const oddsOf = (cause: number): number =>
    Math.min(unavailabilities[cause], 1 - unavailabilities[cause]) /
    Math.max(unavailabilities[cause], 1 - unavailabilities[cause]);
  const order = [...unavailabilities.keys()].filter((cause) => oddsOf(cause) > 0).sort((a, b) => oddsOf(b) - oddsOf(a));
  const odds = order.map(oddsOf);
  const usual = unavailabilities.reduce((product, down) => product * Math.max(down, 1 - down), 1);
  yield { probability: usual, down: usuallyDown };

  const queue = new Queue<Exceptions>([], (a, b) => b.probability - a.probability);
  const offer = (rest: Exceptions | undefined, last: number): void => {
    if (last < order.length) queue.push({ probability: (rest?.probability ?? usual) * odds[last], last, rest });
  };
  offer(undefined, 0);
  for (let set = queue.pop(); set; set = queue.pop()) {
    const down = new Set(usuallyDown);
    for (let each: Exceptions | undefined = set; each; each = each.rest)
      if (!down.delete(order[each.last])) down.add(order[each.last]);
    yield { probability: set.probability, down: [...down] };
    offer(set, set.last + 1);
    offer(set.rest, set.last + 1);
  }
}
