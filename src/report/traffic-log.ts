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
  let [pending, clock] = ['', ''];
  const flush = (): void => {
    if (pending) write(pending);
    pending = '';
  };
  const open = (): void => {
    if (pending) return;
    const now = new Date();
    clock = colors.dim(
      [now.getHours(), now.getMinutes(), now.getSeconds()].map((part) => String(part).padStart(2, '0')).join(':'),
    );
    setTimeout(flush, FLUSH_MS);
  };
  return {
    flush,
    print(text) {
      pending += text;
      flush();
    },
    served({ method, url, status, operation, findings, seed, note }, prefix = '') {
      open();
      const paint = !status || status >= 500 ? colors.red : status >= 400 ? colors.yellow : colors.green;
      const caption = `${operation?.id ? `  ${operation.id}` : ''}${seed === undefined ? '' : `  seed ${seed}`}`;
      pending += `${clock} ${prefix}${printable(`${method} ${shorten(url, 300)}`)} → ${paint(status ?? 'no answer')}${caption && colors.dim(printable(caption))}\n`;
      if (findings.length > 0) pending += `${findingLines(findings, colors, true).join('\n')}\n`;
      if (note) pending += `  ${printable(note)}\n`;
    },
  };
}
