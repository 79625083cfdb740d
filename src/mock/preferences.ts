import { fromHeaderText, type HeaderFields, headerOf } from '../http/message.js';
import { decodeFormText, type Pair } from '../http/pairs.js';

export interface Preferences {
  code?: number;
  example?: string;
  dynamic?: boolean;
  seed?: string;
  server?: string;
}

const NO_PREFERENCES: Preferences = {};

function fromHeader(prefer: string): [string, string][] {
  const entries = fromHeaderText(prefer).matchAll(/(?:^|[,;])\s*([\w-]+)\s*=\s*(?:"([^"]*)"|([^,;]*))/g);
  return [...entries].map(([, name = '', quoted, plain = '']) => [name.toLowerCase(), quoted ?? plain.trim()]);
}

/** What a request asks for with `Prefer` or with `__code` and its kin; or why that cannot be read. */
export function readPreferences(headers: HeaderFields, query: Pair[]): Preferences | string {
  const prefer = headerOf(headers, 'prefer');
  if (prefer === undefined && !query.some(({ name }) => name.startsWith('__'))) return NO_PREFERENCES;
  const inQuery = new Map(
    query.filter(({ name }) => name.startsWith('__')).map(({ name, raw }) => [name.slice(2), decodeFormText(raw)]),
  );
  const given = prefer === undefined ? inQuery : new Map(fromHeader(prefer));
  const [code, dynamic] = [given.get('code'), given.get('dynamic')];
  if (code !== undefined && !/^[2-9]\d\d$/.test(code))
    return `The preferred code must be a status from 200 up, not "${code}".`;
  if (dynamic !== undefined && !/^(true|false)$/.test(dynamic))
    return `The preference dynamic must be true or false, not "${dynamic}".`;
  return {
    code: code === undefined ? undefined : Number(code),
    example: given.get('example'),
    dynamic: dynamic === undefined ? undefined : dynamic === 'true',
    seed: given.get('seed'),
    server: inQuery.get('server'),
  };
}
