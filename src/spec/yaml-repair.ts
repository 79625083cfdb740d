import { decodeText } from '../support/charset.js';

/** More than any document nests. Leading spaces mean nothing inside brackets or quotes. */
const PADDING = ' '.repeat(200);

/** Indents the lines that only close a bracket, except within block scalars, where they are text. */
function indentClosers(text: string): string {
  let blockIndent: number | undefined;
  return text.replace(/^( *)(\S.*)$/gm, (line, indent: string, rest: string) => {
    if (blockIndent !== undefined && indent.length > blockIndent) return line;
    blockIndent = /(^|[:-] +)([&!]\S+ +)*[|>][+\d-]* *(#.*)?$/.test(rest) ? indent.length : undefined;
    return /^[\]}][\]}, ]*$/.test(rest) && indent.length < PADDING.length ? PADDING + rest : line;
  });
}

/**
 * The text with one slip mended that most YAML readers forgive and ours does not: a bracket or a quote that goes on
 * too far left, or a control character. Every line keeps its number. Nothing when the error is of another kind.
 */
export function mendYaml(text: string, reason: string, position: number): string | undefined {
  if (reason.includes('non-printable')) {
    const mended = text.replace(/[^\t\n\r\x20-\x7e\x85\xa0-\ufffd]/g, (character) =>
      decodeText(Buffer.from(character, 'latin1'), 'windows-1252').replace(/[^\xa0-\ufffd]/, '\ufffd'),
    );
    return mended === text ? undefined : mended;
  }
  const start = Math.max(text.lastIndexOf('\n', position - 1), text.lastIndexOf('\r', position - 1)) + 1;
  if (reason !== 'deficient indentation' || text.startsWith(PADDING, start)) return undefined;
  return indentClosers(text.slice(0, start) + PADDING + text.slice(start));
}
