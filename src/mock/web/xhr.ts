// What the interceptor of XMLHttpRequest leaves out: its time limit, `abort`, and a body that breaks off.

interface Xhr extends EventTarget {
  timeout: number;
  abort(): void;
}

/** It never settles once the request has timed out or was aborted, since the interceptor would then go on with it. */
export function watchXhr(sender: unknown, answered: Promise<Response>): Promise<Response> {
  const whole = answered.then((response) =>
    response
      .clone()
      .arrayBuffer()
      .then(() => response),
  );

  // Where MSW's copy of the interceptor runs, it does not tell the sender.
  if (!sender) return whole;
  const xhr = sender as Xhr;
  const { abort } = xhr;

  return new Promise((resolve, reject) => {
    let isOver = false;
    const finish = (last: () => void): void => {
      if (isOver) return;
      isOver = true;
      clearTimeout(timer);
      Reflect.deleteProperty(xhr, 'abort');
      last();
    };
    const giveUp = (type: 'timeout' | 'abort'): void =>
      finish(() => {
        const ProgressEvent: new (type: string) => Event = Reflect.get(globalThis, 'ProgressEvent');
        for (const name of [type, 'loadend']) xhr.dispatchEvent(new ProgressEvent(name));
      });

    const timer = xhr.timeout > 0 ? setTimeout(giveUp, xhr.timeout, 'timeout') : undefined;
    xhr.abort = () => {
      giveUp('abort');
      abort.call(xhr);
    };
    whole.then(
      (response) => finish(() => resolve(response)),
      (error: unknown) => finish(() => reject(error)),
    );
  });
}
