// Shares out `--max-time`, which holds for the whole run: its plain transactions, its shrinking and its cleaning up too.

export interface Clock {
  /** Nothing new is sent after this moment. */
  end: number;
  started: number;
  /** How long the exploration itself has taken. */
  spent: number;
}

/** Kept for the requests under way, and for cleaning up. */
const RESERVE = 0.04;

export function startClock(maxTime: number | undefined, started: number): Clock {
  return { started, end: started + (maxTime ?? Infinity) * 1000 * (1 - RESERVE), spent: 0 };
}

/** The time for one of `left` operations. The plain transactions to come are taken to be as slow as those that are `done`. */
export function timeForOperation({ started, end, spent }: Clock, done: number, left: number, share: number): number {
  const now = performance.now();
  const plain = now - started - spent;
  const forExploring = end - started - plain - (plain / Math.max(1, done)) * (left - 1);
  return (forExploring * share - spent) / Math.max(1, left);
}
