// The Pact specification's own matching cases, from the folder that PACT_CONFORMANCE names.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { matchRequest, matchResponse } from '../../src/pact/match/message.js';
import { readRequest, readResponse } from '../../src/pact/read.js';
import { requestOnWire, responseOnWire } from '../../src/pact/wire.js';

describe.each([
  [2, 178],
  [3, 195],
  [4, 195],
])('version %i', (version, count) => {
  const all = JSON.parse(readFileSync(join(process.env.PACT_CONFORMANCE, `v${version}.json`), 'utf8'));
  const cases = Object.entries(all).filter(([name]) => !name.startsWith('message/'));

  test(`has ${count} cases`, () => expect(cases).toHaveLength(count));

  test.each(cases)('%s', (name, { match, expected, actual }) => {
    const sent = name.startsWith('request/') && readRequest(actual, version);
    // No request can have an empty path, so that case is given as it is.
    const mismatches = sent
      ? matchRequest(readRequest(expected, version), { ...requestOnWire(sent), ...(sent.path === '' && { url: '' }) })
      : matchResponse(readResponse(expected, version), responseOnWire(readResponse(actual, version)));
    expect(mismatches.length === 0, JSON.stringify(mismatches)).toBe(match);
  });
});
