import { textOf } from '../http/pairs.js';
import { fromPattern } from '../schema/generate/patterns.js';
import type { Random } from '../support/random.js';
import { compilePattern } from '../support/regex.js';
import { type Fields, isRecord, own } from '../support/values.js';
import { DEFAULT_FORMATS, formatDate, momentOf } from './dates.js';
import type { Generator, PactMessage, PactRequest, PactResponse } from './model.js';
import { parsePath } from './paths.js';

/** What generators draw on. */
export interface Supply {
  random: Random;
  /** What the provider's states gave. */
  values?: Fields;
  /** The stub's URL. */
  origin?: string;
  /** Hears of a name that no state gave a value for. The example is then kept. */
  onMissing?(name: string): void;
}

const HEX = [...'0123456789abcdef'];
const ALPHANUMERIC = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789'];
const MAX_SIZE = 10_000;

function fromState({ expression, dataType }: Generator, current: unknown, { values, onMissing }: Supply): unknown {
  if (!values) return current;
  const text = String(expression ?? '');
  const names = text.includes('${') ? [...text.matchAll(/\$\{([^}]*)\}/g)].map(([, name = '']) => name) : [text];
  const missing = names.filter((name) => own(values, name) === undefined);
  for (const name of missing) onMissing?.(name);
  if (missing.length > 0) return current;
  const value = /^(\$\{[^}]*\}|[^$]*)$/.test(text)
    ? own(values, names[0] ?? '')
    : text.replace(/\$\{([^}]*)\}/g, (_, name: string) => textOf(own(values, name)));
  return dataType === 'STRING'
    ? textOf(value)
    : /^(INTEGER|DECIMAL|FLOAT)$/.test(String(dataType))
      ? Number(value)
      : value;
}

function uuid(random: Random, format: unknown): string {
  const text = 'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => random.pick(HEX));
  return format === 'simple'
    ? text.replaceAll('-', '')
    : format === 'upper-case-hyphenated'
      ? text.toUpperCase()
      : format === 'URN'
        ? `urn:uuid:${text}`
        : text;
}

function generated(generator: Generator, current: unknown, supply: Supply): unknown {
  const { random, origin } = supply;
  const { type, min = 0, max = 10, digits = 10, size = 10, regex, format, expression = '', example } = generator;
  const drawn = (letters: string[], length: unknown): string =>
    Array.from({ length: Math.min(Number(length), MAX_SIZE) }, () => random.pick(letters)).join('');
  const asCurrent = (number: number): unknown => (typeof current === 'string' ? String(number) : number);
  switch (type) {
    case 'RandomInt':
      return asCurrent(random.int(Number(min), Number(max)));
    case 'RandomDecimal':
      return asCurrent(Number(`${drawn(HEX.slice(1, 10), Math.min(Number(digits), 15) - 1) || 0}.${random.int(1, 9)}`));
    case 'RandomHexadecimal':
      return drawn(HEX, digits);
    case 'RandomString':
      return drawn(ALPHANUMERIC, size);
    case 'RandomBoolean':
      return random.next() < 0.5;
    case 'Regex':
      return fromPattern(`^(?:${regex})$`, random, 0, 200, 0) ?? current;
    case 'Uuid':
      return uuid(random, format);
    case 'Date':
    case 'Time':
    case 'DateTime':
      return formatDate(
        String(format ?? DEFAULT_FORMATS[type.toLowerCase()]),
        momentOf(String(expression), Date.now()),
      );
    case 'ProviderState':
      return fromState(generator, current, supply);
    case 'MockServerURL': {
      const text = String(example ?? current);
      const rest =
        origin && compilePattern(String(regex))?.test(text) ? new RegExp(String(regex)).exec(text)?.[1] : undefined;
      return rest === undefined ? current : origin + rest;
    }
    default:
      return current;
  }
}

function replaced(value: unknown, [...keys]: (string | undefined)[], make: (current: unknown) => unknown): unknown {
  if (keys.length === 0) return make(value);
  const wanted = keys.shift();
  const member = (key: string, current: unknown): unknown =>
    wanted === undefined || wanted === key ? replaced(current, keys, make) : current;
  if (Array.isArray(value)) return value.map((item, index) => member(String(index), item));
  return isRecord(value)
    ? Object.fromEntries(Object.entries(value).map(([key, current]) => [key, member(key, current)]))
    : value;
}

function withGenerated<T extends PactMessage>(message: T, supply: Supply): T {
  const { body, header } = message.generators;
  const generatorFor = (name: string): Generator | undefined =>
    [...header].find(([other]) => other.toLowerCase() === name.toLowerCase())?.[1];
  const headers = Object.entries(message.headers).map(([name, value]) => [
    name,
    textOf(direct(generatorFor(name), value, supply)),
  ]);
  const value = [...body].reduce(
    (whole, [path, generator]) => replaced(whole, parsePath(path), (current) => generated(generator, current, supply)),
    message.body,
  );
  return { ...message, headers: Object.fromEntries(headers), body: value };
}

const direct = (generator: Generator | undefined, current: unknown, supply: Supply): unknown =>
  generator ? generated(generator, current, supply) : current;

export function generateRequest(request: PactRequest, supply: Supply): PactRequest {
  const { path, query } = request.generators;
  const values = [...request.query].map(([name, texts]): [string, string[]] => [
    name,
    texts.map((text) => textOf(direct(query.get(name), text, supply))),
  ]);
  return {
    ...withGenerated(request, supply),
    path: textOf(direct(path.get(''), request.path, supply)),
    query: new Map(values),
  };
}

export function generateResponse(response: PactResponse, supply: Supply): PactResponse {
  return {
    ...withGenerated(response, supply),
    status: Number(direct(response.generators.status.get(''), response.status, supply)),
  };
}
