// Finds secrets in text of any form: a URL, a body that cannot be parsed, or a message that quotes one.
import { decodeFormText } from '../http/pairs.js';
import type { Source } from '../spec/place.js';
import { isStraySecret } from './secret-names.js';

export const MASK = '***';

const NAME = String.raw`[\w.%\[\]-]{1,80}`;
const TAG = String.raw`<(?:\w{1,20}:)?(?<name>${NAME})(?:\s[^<>]{0,200})?(?<!/)>`;
/** Each finds a `name` and its `value`. None can try a long stretch of text more than once. */
const PAIRS = [
  // JSON, which may be cut short. Then JSON inside a JSON string, and a dictionary as Python prints it.
  String.raw`(?<before>"(?<name>${NAME})"\s{0,9}:\s{0,9}(?:\[\s{0,20})?")(?<value>[^"\\]*(?:\\.[^"\\]*){0,1000})`,
  String.raw`(?<before>\\"(?<name>${NAME})\\"\s{0,9}:\s{0,9}\\")(?<value>[^"]*?(?:\\\\\\"[^"]*?){0,100})(?=\\"|"|$)`,
  String.raw`(?<before>'(?<name>${NAME})'\s{0,9}:\s{0,9}')(?<value>[^']*)`,
  String.raw`(?<before>"(?<name>${NAME})"\s{0,9}:\s{0,9})(?<value>(?!true|false|null)[A-Za-z'][^,}\]\r\n]*)`,
  // A hidden field of a page.
  String.raw`(?<before>\sname="(?<name>${NAME})"[^<>]{0,100}?\s(?:value|content)=")(?<value>[^"]*)`,
  // An element of XML, its CDATA, and an attribute. Then a part of a multipart body.
  String.raw`(?<before>${TAG}<!\[CDATA\[)(?<value>[^\]]*)`,
  String.raw`(?<before>${TAG}(?:\s{0,40}<(?:value|text)>)?)(?<value>[^<]*[^< \t\r\n])`,
  String.raw`(?<before>\s(?<name>${NAME})=")(?<value>[^",}\]][^"]*)`,
  String.raw`(?<before>\s(?<name>${NAME})=')(?<value>[^']*)`,
  String.raw`(?<before>name="(?<name>${NAME})"[^\n]{0,200}\n(?:[^\r\n][^\n]{0,200}\n){0,5}\r?\n)(?<value>[^\r\n]*)`,
  // A line of YAML or of a message's head, and a block of YAML.
  String.raw`(?<before>(?:^|\n)[ \t-]{0,40}(?<name>${NAME}): )(?<value>[|>][+-]?(?:\r?\n[ \t][^\r\n]*){1,200}|[^\r\n]+)`,
].map((source) => new RegExp(source, 'g'));
/** In a query, a fragment, a form or a cookie. */
const ASSIGNMENT = new RegExp(String.raw`(?<=^|[?&#;,\s"'(])(${NAME})=`, 'g');
const ASSIGNED = /[^&#; \t\r\n"'<>\\]+/y;
/** These are secrets under any name. */
const JWT = /(?<![\w-])eyJ[\w-]{8,20000}\.[\w-]{8,20000}\.[\w-]*/g;
const USER_INFO = /(?<=:\/\/[^\s/:@]{0,100}:)[^\s/@"]{1,300}(?=@)/g;
const PRIVATE_KEY = /(?<=-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----)[^-]+/g;
const MAY_HOLD_ONE = /[=:<]|eyJ|PRIVATE/;

/** `user[password]` and `user.password` are passwords. */
const lastNameOf = (name: string): string => /([^[\].]+)[[\]\d]*$/.exec(decodeFormText(name))?.[1] ?? name;

type Hide = (secret: string) => string;

/** A value that is no secret may hold further pairs, as the URL in `next=/a?token=…` does. */
function maskAssignments(text: string, isSecret: (name: string) => boolean, hide: Hide): string {
  let masked = '';
  let done = 0;
  for (const { 0: start, 1: name = '', index } of text.matchAll(ASSIGNMENT)) {
    ASSIGNED.lastIndex = index + start.length;
    const value = index >= done && isSecret(name) ? ASSIGNED.exec(text)?.[0] : undefined;
    if (value === undefined) continue;
    masked += text.slice(done, index + start.length) + hide(value);
    done = index + start.length + value.length;
  }
  return masked + text.slice(done);
}

/** `found` is given each secret. */
export function maskText(source: Source | undefined, text: string, found?: string[]): string {
  if (!MAY_HOLD_ONE.test(text)) return text;
  const isSecret = (name: string): boolean => isStraySecret(source, lastNameOf(name));
  const hide: Hide = (secret) => {
    found?.push(secret);
    return MASK;
  };
  const hidePair = (whole: string, before: string, name: string, value: string): string =>
    value && isSecret(name) ? before + hide(value) : whole;

  const paired = PAIRS.reduce((rest, pattern) => rest.replace(pattern, hidePair), text);
  return [JWT, USER_INFO, PRIVATE_KEY].reduce(
    (rest, pattern) => rest.replace(pattern, hide),
    maskAssignments(paired, isSecret, hide),
  );
}
