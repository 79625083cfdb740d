import { describe, expect, test } from 'vitest';
import { createProvider } from '../examples/provider.mjs';
import { verify } from '../src/index.js';
import { SHOP } from './helpers/index.js';
import { SEEDED_FAULTS } from './helpers/seeded-faults.mjs';

const explore = (wrap, options = {}) =>
  verify(SHOP, createProvider({ wrap }), { explore: true, auth: { token: 'any' }, seed: 1, ...options });
const failuresOf = ({ transactions }) => transactions.filter(({ status }) => status === 'fail');

describe('a fault that no example reaches', () => {
  test.each(SEEDED_FAULTS)('%s: %s', async (_, check, wrap) => {
    const failures = failuresOf(await explore(wrap));
    expect(failures.map((failure) => failure.check)).toEqual([check]);

    const { seed, id } = failures[0].replay;
    const again = await explore(wrap, { seed, replay: id });
    expect(failuresOf(again).map((failure) => failure.check)).toEqual([check]);
    expect(again.explored.cases).toBe(1);
  });
});

test.each([1, 2, 3, 4, 5])('the sound provider passes under the seed %i, with everything covered', async (seed) => {
  const { ok, findings, warnings, coverage } = await explore(undefined, { seed });
  expect({ ok, findings, warnings }).toEqual({ ok: true, findings: [], warnings: [] });
  expect([coverage.statuses.percent, coverage.constraints.percent]).toEqual([100, 100]);
});
