import { nearestPaths } from '../http/nearest-paths.js';
import { hasMalformedEscape } from '../http/pairs.js';
import type { Api } from '../spec/model.js';
import { listOf } from '../support/text.js';
import type { Finding } from './finding.js';

/** Says why a request matches no operation, and what comes nearest. */
export function routeFinding(api: Api, method: string, path: string, allowed: string[]): Finding {
  const site = { severity: 'error', side: 'request', in: 'route', pointer: '' } as const;
  if (allowed.length > 0) {
    const expected = listOf(allowed);
    return {
      code: 'method',
      ...site,
      message: `this path has no ${method}; it has ${listOf(allowed, 'and')}`,
      expected,
      actual: method,
    };
  }
  if (hasMalformedEscape(path)) {
    return { code: 'malformed', ...site, message: 'the path holds a malformed "%" escape; write a plain "%" as %25' };
  }
  const expected = listOf(nearestPaths(api, path)) || undefined;
  return {
    code: 'path',
    ...site,
    message: `the spec has no such path${expected ? `. Did you mean ${expected}?` : ''}`,
    expected,
  };
}
