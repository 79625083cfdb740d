import { expect, test } from 'vitest';
import { createProvider } from '../examples/provider.mjs';
import { DEFECTS, tamperWith } from './helpers/defects.js';
import { listening, SHOP, troth } from './helpers/index.js';

test('the sample provider verifies with no hooks', async () => {
  expect(await troth(['verify', SHOP, await listening(createProvider())])).toMatchObject({
    code: 0,
    output: expect.stringContaining('7 passing, 0 failing'),
  });
});

test.each(DEFECTS)('a defect in %s is reported at %s (%#)', async (route, place, defect) => {
  const tamper = tamperWith(route, defect);
  const { code, output } = await troth(['verify', SHOP, await listening(createProvider({ tamper }))]);
  expect([code, output]).toEqual([1, expect.stringMatching(new RegExp(`^  ${place}\\b.*shop\\.yaml:\\d+$`, 'm'))]);
  expect(output).toContain('6 passing, 1 failing');
});
