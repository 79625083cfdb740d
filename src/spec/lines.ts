import { TrothError } from '../support/errors.js';
import { once } from '../support/memo.js';

export interface Position {
  line: number;
  column: number;
}

/** Turns offsets into positions. The index is built on the first call. */
export function positionsIn(text: string): (offset: number) => Position {
  const lineStarts = once(() => {
    const starts = [0];
    for (const lineEnd of text.matchAll(/\r\n?|\n/g)) starts.push(lineEnd.index + lineEnd[0].length);
    return starts;
  });
  return (offset) => {
    const starts = lineStarts();
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  };
}

export function unreadableAt(name: string, { line, column }: Position, cause: string): TrothError {
  return new TrothError('spec-unreadable', `${name}:${line}:${column}: ${cause}`);
}
