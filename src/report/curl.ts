import { MASK } from '../check/secrets.js';
import { isUtf8 } from '../support/runtime.js';
import { printable } from '../support/text.js';

const MAX_BODY_BYTES = 16 * 1024;
/** curl sends its own, and they change no answer. */
const NEEDLESS_HEADERS = /^(user-agent: Troth.*|content-length: .*|accept: (\*\/\*|application\/json))$/i;

export function quote(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${printable(text).replaceAll("'", "'\\''")}'`;
}

export function variableFor(name: string): string {
  return `$${name.toUpperCase().replace(/\W/g, '_').replace(/^\d/, '_$&')}`;
}

function headerArgument(name: string, value: string, prefix: string): string {
  if (value.endsWith(MASK) && /^[\w-]+$/.test(name)) return `-H "${name}: ${variableFor(prefix + name)}"`;
  return `-H ${quote(value === '' ? `${name};` : `${name}: ${value}`)}`;
}

function urlArgument(url: string, prefix: string): string {
  // Split as text, name, text, …: each masked value of the query comes from a variable.
  const pieces = url.split(/(?<=[?&])([^&=]*)=\*\*\*(?=&|$)/);
  return pieces
    .map((piece, index) =>
      index % 2 ? `${quote(`${piece}=`)}"${variableFor(prefix + piece)}"` : piece && quote(piece),
    )
    .join('');
}

/** A command for a POSIX shell that sends a masked request again. `prefix` starts the names of its variables. */
export function curlCommand(
  method: string,
  url: string,
  headers: Record<string, string>,
  body: Buffer,
  prefix = '',
): string {
  const text = body.toString();
  const isPlain = isUtf8(body) && printable(text) === text;
  const isPiped = !isPlain && body.length <= MAX_BODY_BYTES;
  const escaped = (): string =>
    body
      .toString('latin1')
      .replace(/[^\x20-\x7e]|[\\%#]|^[-:]/g, (byte) => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`);
  const data =
    body.length > MAX_BODY_BYTES ? '--data-binary @body' : isPlain ? `--data-raw ${quote(text)}` : '--data-binary @-';
  const words = [
    isPiped && `printf ${quote(escaped())} |`,
    'curl',
    /[[\]{}]/.test(url) && '-g',
    method === 'HEAD' ? '-I' : (method !== 'GET' || body.length > 0) && `-X ${quote(method)}`,
    ...Object.entries(headers).map(
      ([name, value]) => !NEEDLESS_HEADERS.test(`${name}: ${value}`) && headerArgument(name, value, prefix),
    ),
    body.length > 0 && data,
    urlArgument(url, prefix),
  ];
  return words.filter(Boolean).join(' ');
}
