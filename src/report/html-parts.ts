import type { ShownMessage } from '../check/shown.js';
import { stringifyJson, tryParseJson } from '../support/json.js';
import { escapeMarkup } from '../support/markup.js';
import { STYLE } from './html-style.js';
import type { TransactionResult } from './result.js';

/** Markup that is safe as it is. Everything else in a template is escaped. */
export interface Html {
  markup: string;
}
export type Content = Html | string | number | false | undefined | Content[];

function toMarkup(content: Content): string {
  if (Array.isArray(content)) return content.map(toMarkup).join('');
  if (content === undefined || content === false) return '';
  return typeof content === 'object' ? content.markup : escapeMarkup(String(content));
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return { markup: parts.reduce((markup, part, index) => markup + toMarkup(contents[index - 1]) + part) };
}

function message(start: string, { headers, body }: ShownMessage): Html {
  const json = /^\s*[[{]/.test(body) ? tryParseJson(body) : undefined;
  const lines = [
    start,
    ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
    '',
    json ? stringifyJson(json.value, 2) : body,
  ];
  return html`<pre>${lines.join('\n').trim()}</pre>`;
}

export function exchange({ request, response }: Pick<TransactionResult, 'request' | 'response'>): Html {
  return html`<div class="pair">${request && message(`${request.method} ${request.url}`, request)}${response && message(String(response.status), response)}</div>`;
}

export const badge = (kind: string, text = kind): Html => html`<span class="badge ${kind}">${text}</span>`;

export const tile = (count: number, label: string, kind = ''): Html =>
  html`<div class="tile ${count > 0 && kind}"><b>${count}</b><span>${label}</span></div>`;

/** One page that needs no other file and runs no script. */
export function page(ok: boolean, verdict: string, subtitle: string, content: Html): string {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${verdict}: ${subtitle}</title><style>${{ markup: STYLE }}</style></head><body><main>
<h1 class="${ok ? 'ok' : 'broken'}">${verdict}</h1><p class="soft">${subtitle}</p>
${content}
</main></body></html>
`.markup;
}
