import type { Checked } from '../check/check.js';
import { maskExchange, scrubBody, showMessage } from '../check/shown.js';
import { decompress } from '../http/content-encoding.js';
import { type HttpRequest, type HttpResponse, headerOf, NO_BODY, splitUrl } from '../http/message.js';
import { decodeFormText, parseQuery } from '../http/pairs.js';
import { isUtf8, statusText } from '../support/runtime.js';
import type { Fields } from '../support/values.js';
import { VERSION } from '../support/version.js';

export const HAR_CREATOR = 'Troth';
/** A HAR file is these two, with entries between them, so that it can be written as traffic comes. */
export const HAR_START = `{"log":{"version":"1.2","creator":${JSON.stringify({ name: HAR_CREATOR, version: VERSION })},"entries":[\n`;
export const HAR_END = '\n]}}\n';

/** One exchange as an entry of HAR 1.2, with credentials masked and bodies decompressed. */
export function harEntry(checked: Checked, origin: string): string {
  const { request, response, time, duration } = checked;
  const { sent, received, scrub } = maskExchange(checked);
  const common = (
    message: HttpRequest | HttpResponse,
    original: HttpRequest | HttpResponse,
    encodingKey: string,
  ): [Fields, Fields] => {
    const { headers } = showMessage({ headers: message.headers, body: NO_BODY }, scrub);
    // A HAR holds bodies decompressed, so one that could not be is left out.
    const isPacked = !Buffer.isBuffer(decompress(original.body, headerOf(original.headers, 'content-encoding')));
    const omitted = isPacked ? 'the body could not be decompressed' : original.omitted;
    const body = isPacked ? NO_BODY : scrubBody(message.body, scrub);
    const text = isUtf8(body) ? { text: body.toString() } : { text: body.toString('base64'), [encodingKey]: 'base64' };
    const head = {
      httpVersion: 'HTTP/1.1',
      cookies: [],
      headers: Object.entries(headers).map(([name, value]) => ({ name, value })),
    };
    return [
      { ...head, headersSize: -1, bodySize: omitted ? -1 : body.length },
      { mimeType: headers['content-type'] ?? '', ...text, _omitted: omitted },
    ];
  };
  const [[requestHead, postData], [responseHead, content]] = [
    common(sent, request, '_encoding'),
    common(received, response, 'encoding'),
  ];
  const queryString = parseQuery(splitUrl(sent.url).query).map(({ name, raw }) => ({
    name,
    value: decodeFormText(raw),
  }));
  return JSON.stringify({
    startedDateTime: new Date(time).toISOString(),
    time: duration,
    request: {
      method: sent.method,
      url: origin + sent.url,
      ...requestHead,
      queryString,
      postData: request.body.length > 0 || request.omitted ? postData : undefined,
    },
    response: {
      status: received.status,
      statusText: statusText(received.status) ?? '',
      ...responseHead,
      content: { size: received.body.length, ...content },
      redirectURL: received.headers.location ?? '',
    },
    cache: {},
    timings: { send: 0, wait: duration, receive: 0 },
  });
}
