declare const TROTH_VERSION: string | undefined;

/** Filled in by the build. */
export const VERSION: string = typeof TROTH_VERSION === 'string' ? TROTH_VERSION : '0.0.0';
