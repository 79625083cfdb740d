/** Rejects where a user's code would keep Troth waiting for good: past a time, or once nothing is left that could end it. */
export async function settled<T>(work: Promise<T>, limit: number): Promise<T> {
  let stop = (): void => undefined;
  const giveUp = new Promise<never>((_, reject) => {
    const onIdle = (): void => reject(new Error('it awaits a promise that can never settle'));
    const timer = setTimeout(() => reject(new Error(`it did not finish within ${limit} ms`)), limit).unref();
    process.once('beforeExit', onIdle);
    stop = () => {
      clearTimeout(timer);
      process.off('beforeExit', onIdle);
    };
  });
  return Promise.race([work, giveUp]).finally(stop);
}
