// MSW uses the same interceptors. Only one of a kind runs at a time, under a global symbol, and disposing any takes that
// one down. So each side must add and remove only its own listener.
import type { HttpRequestEventMap, Interceptor } from '@mswjs/interceptors';
import { globals } from '../../support/runtime.js';

export type HttpInterceptor = Interceptor<HttpRequestEventMap>;
export type RequestListener = (...event: HttpRequestEventMap['request']) => Promise<void>;

/** Those that were started here and that MSW still listened to. */
const leftRunning = new Map<symbol, HttpInterceptor>();

const listenerCountOf = (interceptor: HttpInterceptor): number =>
  Reflect.get(interceptor, 'emitter').listenerCount('request');

/** Gives the function that takes the listener off. */
export function attach(fresh: HttpInterceptor, listener: RequestListener): () => void {
  const symbol: symbol = Reflect.get(fresh, 'symbol');
  const running: HttpInterceptor = leftRunning.get(symbol) ?? Reflect.get(globals, symbol) ?? fresh;
  const isOurs = running === fresh || leftRunning.delete(symbol);
  if (running === fresh) fresh.apply();
  // Before MSW's, which would refuse the request as unhandled.
  Reflect.get(running, 'emitter').prependListener('request', listener);

  return () => {
    running.off('request', listener);
    if (!isOurs) return;
    if (listenerCountOf(running) > 0) {
      leftRunning.set(symbol, running);
      return;
    }
    // MSW clears the symbol when it closes, and without it nothing is disposed.
    Reflect.set(globals, symbol, running);
    running.dispose();
  };
}
