// Reads a refusal. Frameworks differ in form and agree in substance: the field's name stands next to what is wrong with
// it. So the answer is cut into remarks, and each is searched for the request's fields.
import { decompress } from '../../http/content-encoding.js';
import { type HttpResponse, headerOf } from '../../http/message.js';
import { isErrorMember, squeezed } from '../../resources/words.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { tryParseJson } from '../../support/json.js';
import { isRecord } from '../../support/values.js';
import type { Input } from '../request/inputs.js';

/** What a refusal says about one input. */
export interface Complaint {
  input: Input;
  text: string;
}

const MAX_TEXT = 20_000;
const MAX_WORDS_IN_A_NAME = 4;
/** These repeat the request, or lead to documentation. */
const NO_REMARK = /^(input|url|instance|documentation_url|timestamp|trace|stack|trace_id|request_id)$/;

function remarksIn(value: unknown, name = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => remarksIn(item, name));
  if (typeof value === 'string') return [`${name} ${value}`.trim()];
  if (!isRecord(value)) return [];

  const members = Object.entries(value).filter(([member]) => !NO_REMARK.test(wordsOf(member)));
  const isPlain = (member: unknown): boolean => [member].flat().every((part) => !isRecord(part));
  // `{ loc: ['body', 'name'], msg: 'Field required' }` is one remark, and `{ name: ['is required'] }` names its field.
  const isNamedField = ([member, inner]: [string, unknown]): boolean =>
    !isErrorMember(member) || (Array.isArray(inner) && /^(name|title|description|type|status|code)$/.test(member));
  const own = members.filter((entry) => isPlain(entry[1]) && !isNamedField(entry));
  const rest = members.filter((entry) => !own.includes(entry));

  const isMapOfFields =
    /errors?|fields?/i.test(name) && own.length === 1 && !/^(message|msg|detail)$/.test(own[0]?.[0] ?? '');
  const together = own.flatMap(([member, inner]) => [isMapOfFields ? member : [], inner].flat(2)).join(' ');
  const apart = rest.flatMap(([member, inner]) =>
    remarksIn(inner, member).map((text) => (isPlain(inner) ? `${text} ${together}` : text)),
  );
  return [together, ...apart].filter((text) => text.trim());
}

/** The remarks in the body of a refusal: JSON of any form, or plain text. */
export function remarksOf({ body, headers }: HttpResponse): string[] {
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  const text = (Buffer.isBuffer(plain) ? plain : body).subarray(0, MAX_TEXT).toString();
  if (/^\s*<(!doctype|html)/i.test(text)) return [];
  const parsed = tryParseJson(text);
  return parsed ? remarksIn(parsed.value) : [text];
}

/** Every run of a few words in a text, squeezed, so that `firstName`, `first_name` and "first name" are all found. */
function phrasesIn(text: string): Set<string> {
  const words = text.split(/[^A-Za-z\d]+/).flatMap((word) => wordsOf(word).split('_'));
  const phrases = new Set<string>();
  for (const start of words.keys())
    for (let length = 1; length <= MAX_WORDS_IN_A_NAME; length++)
      phrases.add(singular(words.slice(start, start + length).join('')));
  return phrases;
}

/** The inputs that the remarks name, or whose value they quote. The longest names go first, as the least likely by chance. */
export function complaintsIn(remarks: string[], inputs: Input[]): Complaint[] {
  const complaints = remarks.flatMap((text) => {
    const phrases = phrasesIn(text);
    const isQuoted = ({ value }: Input): boolean =>
      [value].flat().some((part) => typeof part === 'string' && part.length >= 4 && text.includes(part));
    const named = inputs.filter((input) => phrases.has(singular(squeezed(input.name))) || isQuoted(input));
    return named.map((input) => ({ input, text }));
  });
  return complaints.sort((a, b) => b.input.name.length - a.input.name.length);
}

/** The values that a remark offers: "must be one of: red, green", or words in quotes. */
export function offeredIn(text: string): string[] {
  const [, list = ''] =
    /(?:one of|allowed values?|valid (?:values|options)|must be in)[^:[('"]{0,25}?[:[( ]([^.\n]+)/i.exec(text) ?? [];
  const listed = list
    .split(/[\s,|'"[\]()]+/)
    .filter((word) => word && !/^(or|and|are|the|following|values:?)$/.test(word));
  const quoted = [...text.matchAll(/['"`]([\w./:+-]{1,40})['"`]/g)].map(([, word = '']) => word);
  return [...new Set([...listed, ...quoted])].slice(0, 4);
}

/** The numbers in a remark, which are likely to be bounds. */
export function numbersIn(text: string): number[] {
  const numbers = [...text.matchAll(/(?<![\w.])\d{1,6}(?:\.\d+)?(?!\w)/g)].map(([digits]) => Number(digits));
  return [...new Set(numbers)].filter((number) => number !== 400 && number !== 422).slice(0, 2);
}

/** The names that a remark says are missing, for an object whose schema lists no properties. */
export function missingIn(text: string): string[] {
  const after = /(?:missing|required)[^:'"`\n]{0,30}[:'"`]\s*['"`]?(\w+)/i.exec(text);
  const before = /(\w+)['"`]? (?:is|are) (?:required|missing)/i.exec(text);
  const plain = /missing (\w+)\W*$/i.exec(text);
  return [...new Set([after, before, plain].flatMap((match) => match?.[1] ?? []))];
}
