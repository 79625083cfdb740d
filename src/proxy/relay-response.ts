import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Checked } from '../check/check.js';
import { type Finding, isError } from '../check/finding.js';
import { isStream } from '../http/body.js';
import { endToEnd, trailersOf } from '../http/forwarding.js';
import { kindOf } from '../http/media-type.js';
import { type HttpRequest, type HttpResponse, mayHaveBody, NO_BODY } from '../http/message.js';
import { corsHeaders } from '../server/cors.js';
import { type Reply, sendSoon, soon } from '../server/exchange.js';
import { problem, violationsHeader } from '../server/problem.js';
import { violationsProblem } from '../server/refusals.js';
import type { Monitor } from './monitor.js';
import type { ProxyOptions } from './options.js';
import { contentOf, type Tap, tap } from './tap.js';

/** One request on its way through. */
export interface Passage {
  /** With as much of its body as has come. */
  request(): HttpRequest;
  outgoing: ServerResponse;
  time: number;
  /** Changes the headers of the answer as the client gets it. */
  rewrite?(headers: string[]): string[];
  /** The answer, when the upstream fell silent in the middle of a body that was being held. */
  timedOut?: Reply;
}

/** The head waits this long for the body, so that `sl-violations` can speak of it. After that the body streams. */
const HOLD_MS = 100;

/** As in Prism, an undocumented route only warns, and so does an undocumented status unless it is a success. */
function asViolations({ findings, response }: Checked): Finding[] {
  const isMild = (found: Finding): boolean =>
    found.in === 'route' || (found.code === 'status' && response.status >= 300);
  return findings.map((found) => (isMild(found) ? { ...found, severity: 'warning' } : found));
}

/** The whole events of a stream that was cut off, or that is still running. */
function eventsSoFar({ chunks }: Tap): Buffer {
  const bytes = Buffer.concat(chunks);
  const [end] = ['\n\n', '\r\n\r\n'].map((gap) => bytes.lastIndexOf(gap)).sort((a, b) => b - a);
  return bytes.subarray(0, Math.max(0, end ?? 0));
}

export function replyItself({ request, outgoing }: Passage, reply: Reply, { cors }: ProxyOptions): void {
  sendSoon(outgoing, {
    ...reply,
    moreHeaders: [...(reply.moreHeaders ?? []), ...(cors === false ? [] : corsHeaders(request(), reply))],
  });
}

/** Passes the upstream's response on, and has it checked. */
export function relayResponse(
  passage: Passage,
  answer: IncomingMessage,
  monitor: Monitor,
  options: ProxyOptions,
): void {
  const { outgoing, time } = passage;
  const { statusCode: status = 502, statusMessage, headers } = answer;
  const type = headers['content-type'] ?? '';
  let [isStreaming, isSettled] = [false, false];
  let timer: NodeJS.Timeout | undefined;
  const checkWith = (content: Pick<HttpResponse, 'body' | 'omitted'>): Checked | undefined =>
    monitor.check({
      request: passage.request(),
      response: { status, headers, ...content },
      time,
      duration: Date.now() - time,
    });
  const writeHead = (checked: Checked | undefined): boolean => {
    // Node refuses to announce trailers where it cannot send them.
    const flat = endToEnd(
      answer,
      !!headers.trailer && (outgoing.req.httpVersion === '1.0' || !mayHaveBody(outgoing.req.method ?? '', status)),
    );
    const violations = checked?.findings.length
      ? asViolations(checked).filter(({ code }) => code !== 'unchecked' || !isStreaming)
      : [];
    if (checked?.reading.operation?.deprecated && !headers.deprecation) flat.push('deprecation', 'true');
    if (violations.length > 0) flat.push('sl-violations', violationsHeader(violations));
    if (options.errors && violations.some((found) => found.side === 'response' && isError(found))) {
      replyItself(passage, violationsProblem(violations), options);
      return false;
    }
    const request = options.cors !== false && !headers['access-control-allow-origin'] ? passage.request() : undefined;
    if (request?.headers.origin) flat.push(...corsHeaders(request, { headers, moreHeaders: ['sl-violations', ''] }));
    outgoing.sendDate = false;
    outgoing.writeHead(status, statusMessage, passage.rewrite?.(flat) ?? flat);
    return true;
  };
  const startStreaming = (): void => {
    if (isStreaming || isSettled) return;
    isStreaming = true;
    clearTimeout(timer);
    if (!writeHead(checkWith({ body: NO_BODY, omitted: 'the body is still coming' }))) {
      outgoing.once('finish', () => answer.destroy());
      return;
    }
    // `flushHeaders` would write the head as UTF-8, and change its bytes.
    outgoing.write(NO_BODY);
    for (const chunk of copy.chunks) outgoing.write(chunk);
    answer.pipe(outgoing, { end: false });
  };
  const settle = (): void => {
    if (isSettled) return;
    isSettled = true;
    clearTimeout(timer);
    const isCutStream = !copy.isEnded && !copy.isOver && kindOf(type) === 'events' && !headers['content-encoding'];
    const content = isCutStream ? { body: eventsSoFar(copy) } : contentOf(copy);
    const checked = checkWith(content);
    if (!copy.isEnded) {
      if (isStreaming) outgoing.socket?.destroySoon();
      else
        replyItself(
          passage,
          passage.timedOut ??
            problem('UPSTREAM_UNREACHABLE', 'The upstream closed the connection in the middle of its answer.'),
          options,
        );
    } else if (isStreaming || writeHead(checked)) {
      if (answer.rawTrailers.length > 0) outgoing.addTrailers(trailersOf(answer));
      soon(() => outgoing.end(isStreaming ? undefined : content.body));
    }
    if (checked) soon(() => monitor.record(checked));
  };
  // Node refuses to write some heads that it will read, such as that of status 99.
  const guarded = (action: () => void) => (): void => {
    try {
      action();
    } catch {
      outgoing.destroy();
    }
  };
  const copy = tap(answer, monitor.limit, guarded(startStreaming));
  // One turn's checks run together, which is much quicker than between reads.
  const settleSoon = (): unknown => isSettled || soon(guarded(settle));
  answer.on('end', settleSoon).on('error', settleSoon).on('close', settleSoon);
  if (isStream(type)) guarded(startStreaming)();
  else if (!options.errors)
    soon(() => {
      if (!isSettled && !copy.isEnded) timer = setTimeout(guarded(startStreaming), HOLD_MS);
    });
}
