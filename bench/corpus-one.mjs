// Mocks one spec, verifies the mock, and prints the outcome as JSON.
import { readFileSync } from 'node:fs';
import { mock, verify } from '../dist/index.mjs';
import { createOracle } from './oracle.mjs';

const [path] = process.argv.slice(2);
const judge = createOracle(JSON.parse(readFileSync(path, 'utf8')));
const outcome = { path, modes: {} };

for (const [mode, options] of Object.entries({
  static: { ignoreExamples: true },
  dynamic: { dynamic: true, seed: 1 },
})) {
  const api = await mock(path, options).catch((error) => {
    outcome[/no operations/.test(error.message) ? 'isEmpty' : 'error'] = error.message;
  });
  if (!api) break;
  let seen = [];
  const hooks = ({ afterAll }) => afterAll((transactions) => (seen = transactions));
  const result = await verify(path, api.url, { chain: true, hooks });
  await api.close();
  const verdicts = result.transactions.map(({ spec, operation }, index) => {
    const { real } = seen[index];
    const isOwn = !real || /urn:troth:errors/.test(real.body.slice(0, 40));
    return {
      operation,
      verdict: isOwn ? undefined : judge(spec.pointer, real.statusCode, real.headers['content-type'], real.body),
    };
  });
  const failures = result.transactions.filter(({ status }) => status === 'fail' || status === 'error');
  outcome.modes[mode] = {
    ok: result.ok,
    sent: result.transactions.length - result.counts.skip,
    judged: verdicts.filter(({ verdict }) => verdict !== undefined).length,
    invalid: verdicts.filter(({ verdict }) => typeof verdict === 'string'),
    failures: failures.map(({ operation, findings, response }) => {
      const { code, pointer, message } = findings.find(({ severity }) => severity === 'error');
      const cause = response?.headers['sl-violations'] ?? response?.body ?? '';
      return {
        operation,
        code,
        text: `${pointer} ${message} ${code === 'status' || code === 'server-error' ? cause.slice(0, 400) : ''}`,
      };
    }),
  };
}
console.log(JSON.stringify(outcome));
