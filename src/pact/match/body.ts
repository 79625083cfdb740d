import { decompress } from '../../http/content-encoding.js';
import { charsetOf, kindOf, parseMediaType } from '../../http/media-type.js';
import { type HeaderFields, headerOf } from '../../http/message.js';
import { decodeText, isKnownCharset } from '../../support/charset.js';
import { isStackOverflow } from '../../support/errors.js';
import { tryParseJson } from '../../support/json.js';
import { isRecord } from '../../support/values.js';
import type { PactMessage } from '../model.js';
import { ruleAt } from '../paths.js';
import { readQuery } from '../read.js';
import { contentTypeOf } from '../wire.js';
import { fractionsIn, matchJson, type Terms } from './json.js';
import { kindOfValue, type Miss, matchScalar } from './scalar.js';
import { matchXml } from './xml.js';

const formFields = (text: string): unknown =>
  Object.fromEntries([...readQuery(text)].map(([name, values]) => [name, values.length === 1 ? values[0] : values]));

/** Each part's content by its name. The boundary differs from message to message. */
function partsOf(body: unknown, type: string): unknown {
  const text = Buffer.from(body as Buffer | string).toString('latin1');
  const boundary = /^--(.+?)\r?\n/.exec(text)?.[1] ?? parseMediaType(type)?.parameters.get('boundary');
  const parts = text.split(`--${boundary}`).flatMap((part) => {
    const [, name, content] = /[; ]name="([^"]*)".*?\r?\n\r?\n(.*?)\r?\n$/s.exec(part) ?? [];
    return name === undefined ? [] : [[name, content]];
  });
  return Object.fromEntries(parts);
}

function matchContent(terms: Terms, message: PactMessage, bytes: Buffer, actualType: string): Miss[] {
  const [{ body: expected }, type, charset] = [message, contentTypeOf(message), charsetOf(actualType)];
  const [kind, whole] = [kindOf(type), ruleAt(terms.rules, [])];
  const text = charset && isKnownCharset(charset) ? decodeText(bytes, charset) : bytes.toString();
  if (whole?.matchers.some(({ match }) => match === 'contentType')) return matchScalar(whole, expected, bytes, '');
  if (kind === 'multipart' && !isRecord(expected))
    return matchJson({ ...terms, isText: true }, partsOf(expected, type), partsOf(bytes, actualType));
  if (Buffer.isBuffer(expected))
    return whole || expected.equals(bytes)
      ? []
      : [{ pointer: '', code: 'equality', expected: `the pact's ${expected.length} bytes`, actual: bytes }];
  if (kind === 'form')
    return matchJson(
      { ...terms, isText: true },
      typeof expected === 'string' ? formFields(expected) : expected,
      formFields(text),
    );
  if (kind === 'json' || typeof expected !== 'string') {
    const parsed = tryParseJson(text.replace(/^\ufeff/, ''));
    if (parsed)
      return matchJson({ ...terms, hasFraction: fractionsIn(text.replace(/^\ufeff/, '')) }, expected, parsed.value);
    return text === expected ? [] : [{ pointer: '', code: 'malformed', expected: 'JSON', actual: text }];
  }
  return (
    (kind === 'xml' ? matchXml(terms, expected, text) : undefined) ??
    matchScalar(whole, expected, text, '', { isText: true })
  );
}

export function matchBody(
  message: PactMessage,
  { headers, body }: { headers: HeaderFields; body: Buffer },
  allowsMore: boolean,
): Miss[] {
  const { body: expected } = message;
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  const bytes = Buffer.isBuffer(plain) ? plain : body;
  if (expected === undefined) return [];
  if (expected === '' || expected === null) {
    const isNothing = bytes.length === 0 || (expected === null && bytes.toString().trim() === 'null');
    return isNothing
      ? []
      : [
          {
            pointer: '',
            code: 'equality',
            expected: expected === null ? 'null or no body' : 'no body',
            actual: bytes.toString(),
          },
        ];
  }
  if (bytes.length === 0)
    return [{ pointer: '', code: 'required', expected: Buffer.isBuffer(expected) ? 'a body' : kindOfValue(expected) }];
  try {
    return matchContent(
      { rules: message.rules.body, allowsMore },
      message,
      bytes,
      headerOf(headers, 'content-type') ?? '',
    );
  } catch (error) {
    if (isStackOverflow(error))
      return [{ pointer: '', code: 'malformed', expected: 'a body that is not nested so deeply', actual: bytes }];
    throw error;
  }
}
