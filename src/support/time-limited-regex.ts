import { safeLengthFor } from './pattern-cost.js';
import { runWithin } from './runtime.js';

const MATCH_LIMIT_MS = 250;
/** What is left for a match once the pattern has used up that time on other texts of the same message. */
const LEAST_LIMIT_MS = 10;
const MAX_LOST_MS = 750;

/** A pattern can backtrack for years on a text that it does not match, so a match that takes too long counts as none. */
export class TimeLimitedRegExp extends RegExp {
  readonly #safeLength = safeLengthFor(this);
  /** What was slow to refuse in this turn of the event loop, and the time that it took. */
  readonly #refused = new Set<string>();
  #lostMs = 0;

  override test(text: string): boolean {
    if (text.length <= this.#safeLength) return super.test(text);
    if (this.#refused.has(text)) return false;
    // The message has its findings by now, and a text that is not tried must not be blamed.
    if (this.#lostMs > MAX_LOST_MS) return true;
    const started = performance.now();
    if (this.#matchesInTime(text)) return true;
    const spent = performance.now() - started;
    if (spent >= LEAST_LIMIT_MS / 2) this.#noteSlow(text, spent);
    return false;
  }

  #matchesInTime(text: string): boolean {
    try {
      const timeout = Math.ceil(Math.max(LEAST_LIMIT_MS, MATCH_LIMIT_MS - this.#lostMs));
      return runWithin(timeout, () => super.test(text));
    } catch {
      return false;
    }
  }

  #noteSlow(text: string, spent: number): void {
    if (this.#refused.size === 0)
      queueMicrotask(() => {
        this.#refused.clear();
        this.#lostMs = 0;
      });
    this.#refused.add(text);
    this.#lostMs += spent;
  }
}
