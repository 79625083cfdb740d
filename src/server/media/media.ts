// The pictures and files that the mock serves, under `/__troth/media/` and as documented responses.
import { parseMediaType } from '../../http/media-type.js';
import type { HttpRequest } from '../../http/message.js';
import { memoByText } from '../../support/memo.js';
import { corsHeaders, isPreflight, preflightReply } from '../cors.js';
import type { Reply } from '../exchange.js';
import { problem } from '../problem.js';
import { draw, type Subject } from './draw.js';
import { ENCODERS } from './encode.js';

const MAX_CACHED = 300;

/** One page, with its number on it. */
function pdf(number: number): Buffer {
  const text = `BT /F1 28 Tf 72 740 Td (Sample document ${number}) Tj ET`;
  const objects = [
    '<</Type/Catalog/Pages 2 0 R>>',
    '<</Type/Pages/Kids[3 0 R]/Count 1>>',
    '<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Contents 4 0 R/Resources<</Font<</F1 5 0 R>>>>>>',
    `<</Length ${text.length}>>\nstream\n${text}\nendstream`,
    '<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>',
  ];
  let file = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  return Buffer.from(
    `${file}${table}trailer\n<</Size ${objects.length + 1}/Root 1 0 R>>\nstartxref\n${file.length}\n%%EOF\n`,
  );
}

/** What an operation's picture shows, by its path. */
export function mediumOf(path: string): Subject {
  if (/logo|icon|badge/i.test(path)) return 'logo';
  return /avatar|profile|user|\/me\b/i.test(path) ? 'avatar' : 'photo';
}

/** Nothing for a type that cannot be made. */
export function mediaOfType(type: string, subject: Subject, number: number): Buffer | undefined {
  const [family, subtype = ''] = parseMediaType(type)?.essence.split('/') ?? [];
  if (subtype === 'pdf') return pdf(number % 100_000);
  const encode = family === 'image' ? ENCODERS.get(subtype) : undefined;
  // An icon is at most 256 pixels wide.
  return encode?.(draw(subtype.includes('icon') ? 'logo' : subject, number % 100_000));
}

export const mediaNamed: (name: string) => Pick<Reply, 'headers' | 'body'> | undefined = memoByText((name) => {
  const [, subject, number] =
    /^(?:(avatar|photo|logo)(?=-\d+\.png)|file(?=-\d+\.pdf))-(\d{1,9})\.\w{3}$/.exec(name) ?? [];
  const type = subject ? 'image/png' : 'application/pdf';
  const body = number === undefined ? undefined : mediaOfType(type, subject as Subject, Number(number));
  return (
    body && {
      headers: {
        'content-type': type,
        'cache-control': 'max-age=86400',
        'cross-origin-resource-policy': 'cross-origin',
      },
      body,
    }
  );
}, MAX_CACHED);

export function mediaReply(request: HttpRequest, name: string): Reply {
  const found = mediaNamed(name);
  const missing = (): Reply =>
    problem(
      'NO_PATH_MATCHED_ERROR',
      'There are avatar-1.png, photo-1.png, logo-1.png and file-1.pdf, with any number.',
    );
  const reply: Reply = isPreflight(request) ? preflightReply(request) : found ? { status: 200, ...found } : missing();
  return { ...reply, moreHeaders: corsHeaders(request, reply) };
}
