import type { Finding } from '../check/finding.js';
import type { Operation } from '../spec/model.js';
import { printable, shorten } from '../support/text.js';
import { findingLines, type Terminal } from './terminal.js';

/** One request and its answer. Credentials are masked. */
export interface Served {
  method: string;
  url: string;
  status?: number;
  operation?: Operation;
  findings: readonly Finding[];
  /** The seed of a dynamic answer. */
  seed?: string;
  /** Why Troth answered with a problem of its own, where no finding says so. */
  note?: string;
}

export interface TrafficLog {
  served(served: Served, prefix?: string): void;
  print(text: string): void;
  flush(): void;
}

/** A write for each request would cost more than answering it. */
const FLUSH_MS = 15;

export function trafficLog({ write, colors }: Terminal): TrafficLog {
  let pending: [Served, string][] = [];
  const lineOf = ({ method, url, status, operation, findings, seed, note }: Served, clock: string): string => {
    const paint = !status || status >= 500 ? colors.red : status >= 400 ? colors.yellow : colors.green;
    const caption = `${operation?.id ? `  ${operation.id}` : ''}${seed === undefined ? '' : `  seed ${seed}`}`;
    const line = `${clock}${printable(method)} ${printable(shorten(url, 300))} → ${paint(status ?? 'no answer')}${caption && colors.dim(printable(caption))}\n`;
    return `${line}${findings.length > 0 ? `${findingLines(findings, colors, true).join('\n')}\n` : ''}${note ? `  ${printable(note)}\n` : ''}`;
  };
  const flush = (): void => {
    const clock = colors.dim(new Date().toTimeString().slice(0, 9));
    if (pending.length > 0) write(pending.map(([served, prefix]) => lineOf(served, clock + prefix)).join(''));
    pending = [];
  };
  return {
    flush,
    print(text) {
      flush();
      write(text);
    },
    served(served, prefix = '') {
      if (pending.push([served, prefix]) === 1) setTimeout(flush, FLUSH_MS);
    },
  };
}
