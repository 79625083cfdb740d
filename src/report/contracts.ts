import { printable } from '../support/text.js';
import { unique } from '../support/values.js';

/** Rows of text in columns. */
export function table(rows: string[][]): string {
  const cells = rows.map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((width, row) => Math.max(width, row[column]?.length ?? 0), 0),
  );
  return cells
    .map(
      (row) =>
        `${row
          .map((cell, column) => cell.padEnd(widths[column] ?? 0))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

/** Who consumes whom, as a Mermaid flowchart. A name is only ever a label. */
export function mermaid(pairs: [consumer: string, provider: string][]): string {
  const names = unique(pairs.flat()).sort();
  const label = (name: string): string =>
    printable(name).replace(/[^\p{L}\p{N} ._-]/gu, (mark) => `#${mark.codePointAt(0)};`);
  const node = (name: string): string => `app${names.indexOf(name)}["${label(name)}"]`;
  return `flowchart LR\n${pairs
    .map(([consumer, provider]) => `  ${node(consumer)} --> ${node(provider)}\n`)
    .sort()
    .join('')}`;
}
