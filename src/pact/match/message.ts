import { parseMediaType } from '../../http/media-type.js';
import {
  fromHeaderText,
  type HeaderFields,
  type HttpRequest,
  type HttpResponse,
  headerOf,
  splitUrl,
} from '../../http/message.js';
import { decodeLeniently } from '../../http/pairs.js';
import type { PactMessage, PactRequest, PactResponse, Rule } from '../model.js';
import { readQuery } from '../read.js';
import { matchBody } from './body.js';
import { countMisses } from './json.js';
import { type Mismatch, type Miss, matchScalar, shown } from './scalar.js';

const AS_TEXT = { isText: true };

const placed = (place: Mismatch['in'], misses: Miss[], name?: string): Mismatch[] =>
  misses.map((miss) => ({ ...miss, in: place, name }));
const itemsOf = (text: string): string[] =>
  text
    .replace(/\r?\n\s*/g, ' ')
    .split(',')
    .map((item) => item.trim());

/** A media type may have more parameters than are expected, in any order. */
function isSameType(expected: string, actual: string): boolean {
  const [wanted, got] = [parseMediaType(expected), parseMediaType(actual)];
  if (!wanted || !got) return expected === actual;
  const agrees = ([name, value]: [string, string]): boolean =>
    name === 'boundary' || got.parameters.get(name)?.toLowerCase() === value.toLowerCase();
  return wanted.essence === got.essence && [...wanted.parameters].every(agrees);
}

function matchHeader(name: string, rule: Rule | undefined, expected: string, actual: string): Miss[] {
  const [wanted, got] = [itemsOf(expected), itemsOf(actual)];
  if (rule) {
    const whole = matchScalar(rule, expected, actual, '', AS_TEXT);
    return whole.length > 0 &&
      got.every((item, index) => matchScalar(rule, wanted[index] ?? wanted[0], item, '', AS_TEXT).length === 0)
      ? []
      : whole;
  }
  const isSame = /^(content-type|accept)$/.test(name) ? isSameType : Object.is;
  return wanted.length === got.length && wanted.every((item, index) => isSame(item, got[index] ?? ''))
    ? []
    : [{ pointer: '', code: 'equality', expected: shown(expected), actual }];
}

function matchHeaders({ headers: expected, rules }: PactMessage, headers: HeaderFields): Mismatch[] {
  return Object.entries(expected).flatMap(([name, value]) => {
    const key = name.toLowerCase();
    const [actual, rule] = [
      headerOf(headers, key),
      [...rules.header].find(([other]) => other.toLowerCase() === key)?.[1],
    ];
    return placed(
      'header',
      actual === undefined
        ? [{ pointer: '', code: 'required', expected: rule ? 'a value' : shown(value) }]
        : matchHeader(key, rule, value, fromHeaderText(actual)),
      name,
    );
  });
}

function matchQuery({ query: expected, rules }: PactRequest, text: string): Mismatch[] {
  const actual = readQuery(text);
  const missesFor = (name: string, wanted: string[]): Miss[] => {
    const [got, rule] = [actual.get(name), rules.query.get(name)];
    if (!got) return [{ pointer: '', code: 'required', expected: shown(wanted.join()) }];
    if (!rule)
      return wanted.join('\n') === got.join('\n')
        ? []
        : [{ pointer: '', code: 'equality', expected: shown(wanted.join()), actual: got.join() }];
    return [
      ...countMisses({ ...rule, isInherited: false }, got.length, '', got),
      ...got.flatMap((value, index) => matchScalar(rule, wanted[index] ?? wanted[0], value, '', AS_TEXT)),
    ];
  };
  return [
    ...[...expected].flatMap(([name, wanted]) => placed('query', missesFor(name, wanted), name)),
    ...[...actual.keys()]
      .filter((name) => !expected.has(name))
      .flatMap((name) => placed('query', [{ pointer: '', code: 'unexpected' }], name)),
  ];
}

/** Strictly: a request may have more headers than the pact has, and nothing else. */
export function matchRequest(expected: PactRequest, actual: HttpRequest): Mismatch[] {
  const { path, query } = splitUrl(actual.url);
  const ofPath = (wanted: string, got: string): Miss[] =>
    matchScalar(expected.rules.path.get(''), wanted, got, '', AS_TEXT);
  const isPath = ofPath(expected.path, path).length === 0;
  return [
    ...placed('route', matchScalar(undefined, expected.method, actual.method.toUpperCase(), ''), 'method'),
    ...placed('route', isPath ? [] : ofPath(decodeLeniently(expected.path), decodeLeniently(path)), 'path'),
    ...matchQuery(expected, query),
    ...matchHeaders(expected, actual.headers),
    ...placed('body', matchBody(expected, actual, false)),
  ];
}

/** Leniently: a response may have more than the consumer relies on. */
export function matchResponse(expected: PactResponse, actual: HttpResponse): Mismatch[] {
  return [
    ...placed('status', matchScalar(expected.rules.status.get(''), expected.status, actual.status, '')),
    ...matchHeaders(expected, actual.headers),
    ...placed('body', matchBody(expected, actual, true)),
  ];
}
