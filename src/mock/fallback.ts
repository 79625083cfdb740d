// The mock as the proxy uses it: for the spec that the proxy holds, with no socket of its own.
import type { HttpRequest } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import { problem } from '../server/problem.js';
import type { Api } from '../spec/model.js';
import { openMockOf } from './mock.js';
import type { Mount } from './mounts.js';
import type { MockEvent, MockOptions } from './options.js';

export interface Fallback {
  answer(request: HttpRequest): Reply | Promise<Reply>;
  replace(api: Api): void;
  close(): Promise<void>;
}

export async function openFallback(
  api: Api,
  options: MockOptions,
  onNews: (message: string, isTrouble: boolean) => void,
): Promise<Fallback> {
  const mount: Mount = { prefix: '', api, close: () => undefined };
  const emit = (event: MockEvent): void => {
    if (event.type === 'reloaded') onNews(`Reloaded ${event.name}: ${event.content}`, false);
    else if ('message' in event) onNews(event.message, true);
  };
  // The proxy has the journal and the CORS headers.
  const { stage, handle, close } = await openMockOf([mount], { ...options, cors: false, maxCalls: 1 }, emit);
  // The provider may have acted on the request already, and would send its own callbacks.
  stage.host.sendCallbacks = undefined;
  return {
    answer: (request) =>
      request.omitted ? problem('PAYLOAD_TOO_LARGE', 'To mock it, raise --max-body.') : handle(request),
    replace(next) {
      mount.api = next;
      stage.file?.reload?.();
    },
    close,
  };
}
