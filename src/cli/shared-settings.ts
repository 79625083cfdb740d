import type { ListenOptions } from '../server/listen.js';
import { TrothError } from '../support/errors.js';
import { readNamedFile } from '../support/files.js';
import { choice, grouped, list, number, text, toggle, type Values } from './settings.js';

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;
export const DEFAULT_PORT = 4010;

/** Every command has these. */
export const specSettings = grouped('Spec and config', {
  overlay: list('file', 'apply this OpenAPI Overlay to the spec'),
  allowOrigin: list('origin', 'let a $ref be fetched from this origin'),
  mask: list('name', 'mask this field, parameter or header too', { addsUp: true }),
  unmask: list('name', 'show this one, although it is named like a secret'),
  config: text('file', 'read options from this file, not from troth.config.*'),
});

/** The mock and the proxy have these. */
export const serverSettings = grouped('Server', {
  port: number('port', `the port; 0 picks a free one (default: ${DEFAULT_PORT})`, [0, 65_535], { short: 'p' }),
  host: text('host', 'the address to listen on (default: 127.0.0.1)', { short: 'h' }),
  cors: toggle('send no CORS headers of its own', { isOn: true }),
  tlsKey: text('file', 'serve HTTPS with this PEM key'),
  tlsCert: text('file', 'and this PEM certificate'),
  token: text('token', 'what opens /__troth/; beyond loopback one is made up unless given'),
  verboseLevel: choice('level', 'how much to log', LEVELS, { short: 'v' }),
  multiprocess: toggle('has no effect', { short: 'm', hidden: true }),
});

type ServerValues = Values<typeof serverSettings>;

export function shows({ verboseLevel = 'info' }: ServerValues, level: (typeof LEVELS)[number]): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(verboseLevel);
}

export function tlsFrom({ tlsKey, tlsCert }: ServerValues): ListenOptions['tls'] {
  if (tlsKey && tlsCert) return { key: readNamedFile(tlsKey, '--tls-key'), cert: readNamedFile(tlsCert, '--tls-cert') };
  if (tlsKey || tlsCert) throw new TrothError('usage', 'HTTPS needs both --tls-key and --tls-cert.');
  return undefined;
}

export function readyLines(
  { multiprocess }: ServerValues,
  url: string,
  inspector: string,
  isInteractive: boolean,
): string[] {
  return [
    ...(multiprocess ? ['--multiprocess has no effect: Troth serves from one process.'] : []),
    `The inspector is at ${inspector}`,
    `Troth is listening on ${url}`,
    ...(isInteractive ? [] : [`For scripts that wait for it: Prism is listening on ${url}`]),
  ];
}
