// Sending a request to an operation, as the application would.
import type { OperationDetail } from '../data.js';
import { button, element, field, indented, section, statusBadge } from './dom.js';
import { SANDBOX } from './server.js';

const MAX_SHOWN = 100_000;

function headersIn(text: string): Headers {
  const headers = new Headers(SANDBOX ? { 'troth-sandbox': SANDBOX } : {});
  for (const [, name = '', value = ''] of text.matchAll(/^([^:\n]+):(.*)$/gm))
    headers.append(name.trim(), value.trim());
  // A script cannot send that header. A cookie of a real login stays as it is.
  for (const pair of headers.get('cookie')?.split(/;\s*/) ?? []) {
    if (`; ${document.cookie}`.includes(`; ${pair.replace(/=.*/, '=')}`)) continue;
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs a secure page
    document.cookie = `${pair}; path=/; max-age=5`;
  }
  return headers;
}

async function outcomeOf(
  url: string,
  method: string,
  headers: string,
  body: string | undefined,
): Promise<HTMLElement[]> {
  const started = performance.now();
  try {
    const response = await fetch(url, {
      method,
      headers: headersIn(headers),
      body: body || undefined,
      redirect: 'manual',
    });
    if (response.type === 'opaqueredirect') return [element('p', 'soft', 'It redirects. Exchanges shows where to.')];
    const type = response.headers.get('content-type') ?? '';
    const text = await response.text();
    const shown = /^(image|audio|video)\/|pdf|octet/.test(type)
      ? ''
      : (/json/.test(type) ? indented(text) : text).slice(0, MAX_SHOWN);
    const about = element(
      'span',
      'soft',
      [type, `${Math.round(performance.now() - started)} ms`].filter(Boolean).join(' · '),
    );
    return [element('p', '', statusBadge(response.status), about), ...(shown ? [element('pre', '', shown)] : [])];
  } catch (error) {
    return [element('p', 'is-error', `No answer: ${(error as Error).message}`)];
  }
}

export function senderFor(base: string, method: string, { request }: OperationDetail): HTMLElement {
  const url = Object.assign(field('input', 'Path and query'), { value: request.url });
  const headers = Object.assign(field('textarea', 'Headers, one on each line'), { value: request.headers, rows: 2 });
  headers.placeholder = headers.ariaLabel ?? '';
  const hasBody = request.body !== undefined && !/^(GET|HEAD)$/.test(method);
  const body = hasBody
    ? Object.assign(field('textarea', 'Body of the request'), { value: indented(request.body ?? ''), rows: 8 })
    : undefined;
  const result = Object.assign(element('div', ''), { role: 'status' });

  async function send(): Promise<void> {
    result.replaceChildren(element('p', 'soft', 'Waiting for the answer…'));
    // A text field has only line feeds, and a multipart body needs more.
    const text = /multipart\//i.test(headers.value) ? body?.value.replaceAll('\n', '\r\n') : body?.value;
    result.replaceChildren(...(await outcomeOf(base + url.value.replace(/^\/?/, '/'), method, headers.value, text)));
    result.scrollIntoView({ block: 'nearest' });
  }

  url.addEventListener('keydown', ({ key }) => key === 'Enter' && send());
  const line = element(
    'div',
    'line',
    element('code', '', method),
    url,
    Object.assign(button('Send', send), { className: 'primary' }),
  );
  return section('Send a request', line, headers, body, result);
}
