export type ErrorCode =
  | 'usage'
  | 'spec-unreadable'
  | 'listen-failed'
  | 'provider-unreachable'
  | 'login-failed'
  | 'hooks-failed'
  | 'store-failed'
  | 'scenario-failed'
  | 'contract'
  | 'expectation';

/** A reason why Troth could not run, or an assertion that failed. The message names the cause, the place and the next step. */
export class TrothError extends Error {
  override readonly name = 'TrothError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** An option whose value is wrong. The command line adds the place in the config file that `path` leads to. */
export class OptionError extends TrothError {
  readonly path: readonly string[];

  constructor(path: readonly string[], message: string) {
    super('usage', message);
    this.path = path;
  }
}

// Errors from another realm, as under Jest, are no `instanceof Error`.
function fieldOf(error: unknown, name: string): unknown {
  return typeof error === 'object' && error !== null ? Reflect.get(error, name) : undefined;
}

export function messageOf(error: unknown): string {
  return String(fieldOf(error, 'message') || fieldOf(error, 'code') || error);
}

/** Node's name for a system error, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  const code = fieldOf(error, 'code');
  return typeof code === 'string' ? code : undefined;
}

export const isStackOverflow = (error: unknown): boolean => fieldOf(error, 'name') === 'RangeError';

/** Why Troth itself gave up. A stack that overflows is the input's doing, and Node's words would not say so. */
export function causeOf(error: unknown): string {
  return isStackOverflow(error) && /call stack/.test(messageOf(error))
    ? 'a document is nested too deeply. Look for a chain of thousands of schemas or $refs, or a YAML alias within its own anchor'
    : messageOf(error);
}
