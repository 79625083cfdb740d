import type { MockOptions } from '../mock/options.js';
import { grouped, list, number, type Setting, text, toggle } from './settings.js';
import { serverSettings, specSettings } from './shared-settings.js';

const delay: Setting<MockOptions['delay']> = {
  value: 'ms',
  help: 'wait before each answer: 200, or a range such as 100-500',
  schema: { type: ['string', 'number'] },
  parse(given) {
    const [, low, high = low] = /^(\d{1,7})(?:ms)?(?:[-,](\d{1,7})(?:ms)?)?$/.exec(String(given)) ?? [];
    if (!low || Number(high) < Number(low)) throw new Error('must be milliseconds, as in 200 or 100-500');
    return [Number(low), Number(high)];
  },
};

const errorRate: Setting<number> = {
  value: 'share',
  help: 'answer this share of requests with a server error: 0.1, or 10%',
  schema: { type: ['string', 'number'] },
  parse(given) {
    const [, digits, percent] = /^(\d*\.?\d+)(%?)$/.exec(String(given)) ?? [];
    const share = Number(digits) / (percent ? 100 : 1);
    if (share <= 1) return share;
    throw new Error('must be a share from 0 to 1, or a percentage such as 10%');
  },
};

/** The proxy has these too, for the answers that it leaves to the mock. */
export const answerSettings = {
  dynamic: toggle('generate each body afresh from its schema', { short: 'd' }),
  seed: text('seed', 'make dynamic answers and faults repeat'),
  ignoreExamples: toggle('build static bodies from schemas, not from examples'),
  overrides: text('file', 'answer as this file says; it is reloaded when it changes'),
};

export const recordSettings = {
  stateful: toggle('keep what is created, changed and deleted'),
  data: text('file', 'start from these records'),
  records: number('count', 'start each other collection with so many generated records', [0, 1_000_000]),
  model: text('file', 'serve this model of the behaviour that cannot be inferred'),
};

export const mockSettings = {
  ...grouped('Answers', {
    ...answerSettings,
    strict: toggle('refuse an override with any field that the spec does not list'),
    errors: toggle('answer 500 in place of a response that breaks the spec'),
    rejectInvalid: toggle('answer invalid requests as if they were valid, and only log them', { isOn: true }),
    watch: toggle('do not reload when the spec or the overrides change', { isOn: true }),
    jsonSchemaFakerFillProperties: toggle('invent entries for maps', { hidden: true }),
  }),
  ...grouped('State', {
    ...recordSettings,
    state: text('file', 'restore the state from this file, and keep it saved there'),
  }),
  ...grouped('Faults', { delay, errorRate }),
  ...grouped('Sandboxes', {
    sandboxTtl: number('seconds', 'drop a sandbox that has been idle for so long (default: 600)', [0.01, 1_000_000]),
    maxCalls: number('count', 'how many calls each sandbox keeps (default: 500)', [1, 1_000_000]),
  }),
  ...grouped('Other hosts', {
    callbackHost: list('host', 'let callbacks go to this host, besides loopback'),
    redirectHost: list('host', 'let an OAuth login go back to this host, besides loopback'),
  }),
  ...serverSettings,
  ...specSettings,
};
