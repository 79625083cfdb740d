import picocolors from 'picocolors';
import type { Terminal } from '../report/terminal.js';

export function openTerminal(stream: NodeJS.WriteStream, color?: boolean): Terminal {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isInteractive = stream.isTTY === true && TERM !== 'dumb';
  const isForced = FORCE_COLOR !== undefined && FORCE_COLOR !== '0';
  const colors = picocolors.createColors(color !== false && !NO_COLOR && (isInteractive || isForced));
  return { write: (text) => stream.write(text), colors, isInteractive };
}
