// What a signal does to `troth verify`.
import { beforeEarlyEnd, finish, SIGNALS } from './ending.js';

export interface Interruption {
  signal: AbortSignal;
  /** Is given the function that writes the reports so far, once the run has one. */
  onReportable(reportSoFar: (cause: string, isLast: boolean) => void): void;
}

/** A provider that `--server` started has a second to stop. */
const GRACE_MS = 2500;

/**
 * The report files are written at once, since a kill may follow. A run that `cleansUp` then removes what it created, until
 * a second signal. Any other run ends there.
 */
export function watchSignals(cleansUp: boolean): Interruption {
  const interruption = new AbortController();
  let report = (_cause: string, _isLast: boolean): void => undefined;
  beforeEarlyEnd((cause) => report(cause, true));

  const onSignal = (): void => {
    const isRepeated = interruption.signal.aborted;
    const isLast = isRepeated || !cleansUp;
    try {
      report('it was interrupted', isLast);
    } catch {
      // The exit code says that the run is not to be trusted.
    }
    interruption.abort();
    if (isLast) setTimeout(finish, isRepeated ? 0 : GRACE_MS, 2);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);

  return {
    signal: interruption.signal,
    onReportable(reportSoFar) {
      report = reportSoFar;
    },
  };
}
