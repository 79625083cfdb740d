import { type Finding, isError, placeOf } from '../../check/finding.js';
import { maskUrl } from '../../check/masked.js';
import { maskExchange, type Scrub, scrubBody, scrubberFor, showMessage } from '../../check/shown.js';
import type { HttpRequest, HttpResponse } from '../../http/message.js';
import { curlCommand } from '../../report/curl.js';
import { labelOf } from '../../spec/model.js';
import { formatLocation } from '../../spec/place.js';
import { stringifyJson, tryParseJson } from '../../support/json.js';
import { memoByObject } from '../../support/memo.js';
import { joinPointer } from '../../support/pointer.js';
import { shorten } from '../../support/text.js';
import type { JournalEntry } from '../journal.js';
import type { ExchangeDetail, ExchangeRow, Line } from './data.js';

/** A line, and the place in the message that it shows. */
type Placed = Line & { place?: string };

const MAX_LINES = 3000;
const MAX_DEPTH = 50;

const rowOf = memoByObject(
  ({
    id,
    prefix,
    checked: {
      api,
      reading: { operation },
      request,
      response,
      findings,
      time,
      duration,
    },
  }: JournalEntry): ExchangeRow => {
    const errors = findings.filter(isError).length;
    const url = prefix + shorten(scrubberFor(api, operation, request)(maskUrl(api, operation, request.url)), 500);
    return {
      id,
      time,
      duration,
      method: request.method,
      url,
      status: response.status,
      operation: operation && (operation.id ?? labelOf(operation)),
      errors,
      warnings: findings.length - errors,
    };
  },
);

function addJson(lines: Placed[], value: unknown, pointer: string, depth: number, label: string, comma: string): void {
  const [indent, place] = ['  '.repeat(depth), `body ${pointer}`];
  const members = typeof value === 'object' && value ? Object.entries(value) : [];
  if (lines.length > MAX_LINES) return;
  if (members.length === 0 || depth > MAX_DEPTH) {
    lines.push({
      text: `${indent}${label}${members.length > 0 ? '…' : shorten(stringifyJson(value), 2000)}${comma}`,
      place,
    });
    return;
  }
  const isList = Array.isArray(value);
  lines.push({ text: `${indent}${label}${isList ? '[' : '{'}`, place });
  for (const [index, [key, member]] of members.entries()) {
    addJson(
      lines,
      member,
      joinPointer(pointer, key),
      depth + 1,
      isList ? '' : `${JSON.stringify(key)}: `,
      index < members.length - 1 ? ',' : '',
    );
  }
  lines.push({ text: `${indent}${isList ? ']' : '}'}${comma}` });
}

/** Each finding goes to the line of its value; that of something missing, to the line of what should hold it. */
function linesOf(
  start: string,
  masked: HttpRequest | HttpResponse,
  omitted: string | undefined,
  findings: Finding[],
  scrub: Scrub,
): Line[] {
  const { headers, body } = showMessage(masked, scrub);
  const lines: Placed[] = [
    { text: start },
    ...Object.entries(headers).map(([name, value]) => ({ text: `${name}: ${value}`, place: `header ${name}` })),
  ];
  const json = /^\s*[[{]/.test(body) ? tryParseJson(scrubBody(masked.body, scrub).toString()) : undefined;
  if (body || omitted) lines.push({ text: '' });
  if (json) addJson(lines, json.value, '', 0, '', '');
  else if (body || omitted) lines.push({ text: omitted ? `(${omitted})` : body, place: 'body ' });
  if (lines.length > MAX_LINES) lines.push({ text: '…' });
  const byPlace = new Map(lines.map((line) => [line.place, line]));
  for (const finding of findings) {
    const own =
      finding.in === 'body'
        ? `body ${finding.pointer}`
        : finding.in === 'cookie'
          ? 'header cookie'
          : `${finding.in} ${finding.name?.toLowerCase()}`;
    let place = own;
    while (!byPlace.has(place) && place.includes('/')) place = place.slice(0, place.lastIndexOf('/'));
    const line = byPlace.get(place) ?? (lines[0] as Line);
    const message = scrub(
      byPlace.has(own) && finding.in !== 'cookie' ? finding.message : `${placeOf(finding)}: ${finding.message}`,
    );
    line.notes = [
      ...(line.notes ?? []),
      { severity: finding.severity, message, spec: finding.spec && formatLocation(finding.spec) },
    ];
  }
  return lines.map(({ text, notes }) => ({ text, notes }));
}

export function detailOf(entry: JournalEntry, origin: string): ExchangeDetail {
  const { request, response, findings } = entry.checked;
  const { sent, received, scrub } = maskExchange(entry.checked);
  const on = (side: string): Finding[] => findings.filter((finding) => finding.side === side);
  const { host: _, connection: __, ...headers } = showMessage(sent, scrub).headers;
  return {
    ...rowOf(entry),
    note: entry.note,
    request: linesOf(`${sent.method} ${entry.prefix}${sent.url}`, sent, request.omitted, on('request'), scrub),
    response: linesOf(String(received.status), received, response.omitted, on('response'), scrub),
    curl: curlCommand(sent.method, origin + entry.prefix + sent.url, headers, scrubBody(sent.body, scrub)),
  };
}

/** Only what is shown is searched, so a search cannot be used to guess a masked value. */
const searchTextOf = memoByObject((entry: JournalEntry) => {
  const { operation, request, response } = detailOf(entry, '');
  return [
    operation,
    ...[...request, ...response].flatMap(({ text, notes = [] }) => [text, ...notes.map(({ message }) => message)]),
  ]
    .join('\n')
    .toLowerCase();
});

/** The newest first. Each word of `search` must be somewhere in the exchange. */
export function listExchanges(entries: JournalEntry[], search: string): ExchangeRow[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return entries
    .filter((entry) => words.every((word) => searchTextOf(entry).includes(word)))
    .reverse()
    .map(rowOf);
}
