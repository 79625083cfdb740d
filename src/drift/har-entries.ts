// Reads a HAR file entry by entry, so that a capture of any size takes the memory of its largest entry.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type * as StreamParser from '@streamparser/json';
import type Iconv from 'iconv-lite';
import { readJsonSource } from '../spec/json-source.js';
import { detectCharset } from '../support/charset.js';
import { messageOf, TrothError } from '../support/errors.js';
import { readNamedText, unreadable } from '../support/files.js';
import { lazyPackage } from '../support/runtime.js';
import { own } from '../support/values.js';
import { HAR_CREATOR } from './har-write.js';

/** `isOwn` says whether Troth wrote the file. */
type OnEntry = (entry: unknown, isOwn: boolean) => void;

const streamParser = lazyPackage<typeof StreamParser>('@streamparser/json');
const iconv = lazyPackage<typeof Iconv>('iconv-lite');

const CHUNK_BYTES = 64 * 1024;
/** A file up to this size may have been edited by hand, and is read with that tolerance. */
const SMALL_FILE_BYTES = 8 * 1024 * 1024;
const OWN_START = new RegExp(`^\\{"log":\\{"version":"1.2","creator":\\{"name":"${HAR_CREATOR}"`);

function notCapture(path: string): TrothError {
  return new TrothError(
    'usage',
    `${path} is not a HAR capture: it has no log.entries. Save one from a browser's network panel, or with troth proxy --har.`,
  );
}

function readWhole(path: string, onEntry: OnEntry): void {
  const log = own(readJsonSource(readNamedText(path, 'The capture'), path, path).root, 'log');
  const entries = own(log, 'entries');
  if (!Array.isArray(entries)) throw notCapture(path);
  for (const entry of entries) onEntry(entry, own(own(log, 'creator'), 'name') === HAR_CREATOR);
}

function* textsOf(file: number): Generator<string> {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  let size = readSync(file, chunk);
  const charset = detectCharset(chunk.subarray(0, 4));
  const decoder = iconv().getDecoder(charset === 'windows-1252' ? 'utf-8' : (charset as 'utf-8'));
  for (; size > 0; size = readSync(file, chunk)) yield decoder.write(chunk.subarray(0, size));
}

/** False if the file ends before its JSON does. */
function readStream(path: string, file: number, onEntry: OnEntry): boolean {
  const parser = new (streamParser().JSONParser)({
    paths: ['$.log.creator', '$.log.entries.*'],
    keepStack: false,
    // Without a buffer, a text with many escapes is read six times slower.
    stringBufferSize: CHUNK_BYTES,
    separator: '',
  });
  const read: unknown[] = [];
  let isOwn = false;
  let count = 0;
  parser.onValue = ({ key, value }) => {
    if (key === 'creator') isOwn = own(value, 'name') === HAR_CREATOR;
    else read.push(value);
  };
  const broken = (cause: string): TrothError =>
    new TrothError('usage', `${path} is not valid JSON after its entry ${count}: ${cause}. Save the capture again.`);

  for (const text of textsOf(file)) {
    try {
      parser.write(text);
    } catch (error) {
      throw broken(messageOf(error).slice(0, 80));
    }
    count += read.length;
    for (const entry of read.splice(0)) onEntry(entry, isOwn);
  }

  try {
    parser.end();
  } catch {
    if (isOwn) return false;
    throw broken('the file ends too early');
  }
  if (count === 0 && !isOwn) throw notCapture(path);
  return true;
}

function openCapture(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw unreadable(path, 'The capture', error);
  }
}

/** The first bytes of a file, as text. */
export function startOf(file: number, length = 200): string {
  const head = Buffer.alloc(length);
  return head.toString('utf8', 0, readSync(file, head, 0, length, 0));
}

export const isOwnCapture = (file: number): boolean => OWN_START.test(startOf(file));

/** False if it is a capture of Troth's that ends in the middle of an entry, as after a kill. */
export function forEachEntry(path: string, onEntry: OnEntry): boolean {
  const file = openCapture(path);
  try {
    const stats = fstatSync(file);
    const isStreamed = stats.isFile() && (stats.size > SMALL_FILE_BYTES || isOwnCapture(file));
    if (isStreamed) return readStream(path, file, onEntry);
    readWhole(path, onEntry);
    return true;
  } finally {
    closeSync(file);
  }
}
