// Explores the stateful mock of one spec, and prints the alarms as JSON.
import { mock, verify } from '../dist/index.mjs';

const [path] = process.argv.slice(2);
const api = await mock(path, { stateful: true });
const { ok, transactions, explored, coverage } = await verify(path, api.url, { explore: true, seed: 1 });
await api.close();
const alarms = transactions
  .filter(({ status }) => status === 'fail' || status === 'error')
  .map(({ operation, check = 'own request', findings, curl, response, replay }) => {
    const { pointer, name, message } = findings.find(({ severity }) => severity === 'error');
    const answer = response?.headers['sl-violations'] ?? response?.body ?? '';
    return {
      operation,
      check,
      text: `${name ?? ''}${pointer} ${message}`,
      curl: curl?.slice(-900),
      answer: answer.slice(0, 500),
      replay: replay?.id,
    };
  });
console.log(JSON.stringify({ path, ok, cases: explored.cases, constraints: coverage.constraints, alarms }));
