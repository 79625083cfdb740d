// Calls the mock, verifies the sample provider, and then one that has drifted from the spec.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { mock } from 'troth';
import { createProvider, drift } from './provider.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const heading = (text) => console.log(`\n== ${text}\n`);

async function verifyProvider(options) {
  const provider = createProvider(options).listen(0, '127.0.0.1');
  await once(provider, 'listening');
  const words = [
    'verify',
    'specs/shop.yaml',
    `http://127.0.0.1:${provider.address().port}`,
    '--auth',
    'token=demo-token',
  ];
  console.log(`$ troth ${words.join(' ')}`);
  const [code] = await once(spawn(process.execPath, ['dist/cli.js', ...words], { stdio: 'inherit' }), 'exit');
  provider.close();
  console.log(`exit code ${code}`);
  return code;
}

heading('1. The mock answers from the spec, and refuses what the spec forbids');
const api = await mock('specs/shop.yaml');
const statuses = [];
for (const path of ['/orders/42', '/products?limit=many']) {
  const response = await fetch(api.url + path, { headers: { 'x-token': 'demo-token' } });
  console.log(`GET ${path} → ${response.status}\n${JSON.stringify(await response.json(), null, 2)}`);
  statuses.push(response.status);
}
await api.close();

heading('2. A sound provider passes');
const sound = await verifyProvider();

heading('3. A provider that has drifted fails, with a diff');
const drifted = await verifyProvider({ tamper: drift });

const isAsExpected = statuses.join() === '200,400' && sound === 0 && drifted === 1;
heading(isAsExpected ? 'The demo went as it should' : 'The demo did not go as it should');
process.exitCode = isAsExpected ? 0 : 1;
