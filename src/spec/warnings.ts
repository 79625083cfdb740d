import { locate, type Place, type SpecLocation } from './place.js';

export type SpecWarningCode =
  | 'spec-structure'
  | 'spec-doubt'
  | 'spec-reference'
  | 'spec-pattern'
  | 'spec-format'
  | 'spec-encoding'
  | 'spec-example'
  | 'spec-unsatisfiable';

/** A flaw in the spec that Troth works around. */
export interface SpecWarning {
  code: SpecWarningCode;
  message: string;
  spec: SpecLocation;
}

/** Reports each flaw once. Flaws with the same `topic` count as one. */
export type Warn = (code: SpecWarningCode, at: Place | SpecLocation, message: string, topic?: string) => void;

export function warnOnce(report: (warning: SpecWarning) => void): Warn {
  const seen = new Set<string>();
  return (code, at, message, topic) => {
    const key = topic ?? `${'source' in at ? at.source.name : at.file}#${at.pointer} ${message}`;
    if (seen.has(key)) return;
    seen.add(key);
    report({ code, message, spec: 'source' in at ? locate(at) : at });
  };
}
