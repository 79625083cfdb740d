import type { Fields } from '../../support/values.js';
import { closed, type Described, described, flag, json, listOf, named, object, text, whole } from './parts.js';

const version = described({ const: 1 }, 'Of these messages.');
const run = described(
  text,
  'The id of a run. As the header `Troth-Run`, it sends a request on the shared port to that run.',
);
const [params, result] = [
  described({ type: 'object' }, 'Given to the scenario.'),
  described({}, 'The plain data that the phase returned.'),
];
const steps = described(whole(0), 'How many steps are left.');

const taking = (properties: Fields, required: string[]): Fields => ({
  requestBody: { required: true, ...json('The message.', closed({ version, ...properties }, required)) },
});
const giving = (description: string, properties: Fields, required: string[] = []): Fields =>
  json(description, object({ version, ...properties }, ['version', ...required]));
const FAILED = {
  424: {
    description:
      "The provider failed, or its traffic broke the spec. `detail` has the provider's message and stack, and names the log.",
    content: {
      'application/problem+json': {
        schema: {
          allOf: [named('Problem'), object({ phase: { enum: ['setup', 'step', 'teardown'] }, stack: text, log: text })],
        },
      },
    },
  },
};

export const SCENARIO_ROUTES: Described = {
  'GET scenarios': {
    operationId: 'listScenarios',
    summary: 'List the scenarios.',
    responses: {
      200: giving(
        'The scenarios.',
        { scenarios: listOf(object({ name: text, steps: whole(0), file: text }, ['name', 'steps'])) },
        ['scenarios'],
      ),
    },
  },
  'POST setup': {
    operationId: 'setUp',
    summary: 'Start the provider in a scenario. It may wait in a queue first.',
    ...taking(
      {
        scenario: text,
        params,
        lease: described(whole(100, 86_400_000), 'The run ends if it is not renewed within so many milliseconds.'),
      },
      ['scenario'],
    ),
    responses: {
      201: giving('It is running.', { run, url: described(text, 'Of its own port.'), steps, log: text, result }, [
        'run',
        'url',
        'steps',
        'log',
      ]),
      ...FAILED,
    },
  },
  'POST step': {
    operationId: 'step',
    summary: 'Run the next step.',
    ...taking({ run, params }, ['run']),
    responses: { 200: giving('It is done.', { steps, result }, ['steps']), ...FAILED },
  },
  'POST teardown': {
    operationId: 'tearDown',
    summary: "Run the teardown with the provider's assertions, and end the run.",
    ...taking({ run }, ['run']),
    responses: { 200: giving('All held.', { result }), ...FAILED },
  },
  'POST renew': {
    operationId: 'renew',
    summary: "Renew a run's lease.",
    ...taking({ run }, ['run']),
    responses: { 200: giving('It is renewed, unless the run has ended.', { isOver: flag }, ['isOver']) },
  },
};
