import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, folder, launch, provider, troth } from './helpers/index.js';

const pactOf = (body, consumer = 'web', rest = {}) => ({
  consumer: { name: consumer },
  provider: { name: 'shop' },
  interactions: [{ description: 'd', request: { method: 'GET', path: '/x' }, response: { status: 200, body } }],
  metadata: { pactSpecification: { version: '3.0.0' } },
  ...rest,
});

/** A folder with a store, pacts that expect the field `a` or `b`, and a provider that has only `a`. */
async function workspace() {
  const cwd = folder({ 'a.json': pactOf({ a: 1 }), 'b.json': pactOf({ b: 1 }) });
  const { url, seen } = await provider(() => [200, { a: 1 }]);
  const run = (line, env) => troth(line.split(' '), { cwd, env });
  return {
    cwd,
    run,
    seen,
    url,
    publish: (file, version, more = ' --branch main') =>
      run(`contracts publish ${file}.json --app-version ${version}${more}`),
    verify: (version, more = '') => run(`verify ${url} --provider shop --app-version ${version} --publish${more}`),
    deploy: (app, version, more = '') =>
      run(`contracts record-deployment ${app} --app-version ${version} --to prod${more}`),
    ask: (app, version, more = '') => run(`contracts can-i-deploy ${app} --app-version ${version} --to prod${more}`),
  };
}
const saying = (code, text) => ({ code, output: expect.stringMatching(text) });

describe('a folder', () => {
  test('a missing verification is a no, can be waited for, and outlasts an unchanged pact', async () => {
    const { cwd, publish, verify, deploy, ask, run } = await workspace();
    expect(await publish('a', 1)).toMatchObject(saying(0, /its content changed/));
    expect(await ask('web', 1)).toMatchObject(saying(1, /needs shop, and no version of it/));
    await deploy('shop', 7);
    expect(await ask('web', 1)).toMatchObject(
      saying(1, /^No: web 1 cannot be deployed to prod.\n {2}shop 7 has not verified the pact of web 1/),
    );
    const waiting = launch(
      process.execPath,
      [CLI, ...'contracts can-i-deploy web --app-version 1 --to prod --wait 30'.split(' ')],
      { cwd },
    );
    await waiting.prints(/Waiting/);
    await verify(7);
    expect(await waiting.ended).toMatchObject(saying(0, /Yes: web 1/));
    writeFileSync(
      join(cwd, 'a.json'),
      JSON.stringify(pactOf({ a: 1 }, 'web', { metadata: { pactSpecification: { version: '3.0.0' }, tool: 'other' } })),
    );
    expect(await publish('a', 2)).toMatchObject(saying(0, /unchanged/));
    expect(JSON.parse((await ask('web', 2, ' --json')).stdout)).toMatchObject({
      version: 1,
      deployable: true,
      rows: [{ providerVersion: '7', success: true }],
    });
    expect((await run('contracts matrix shop')).output).toBe(
      'Consumer  Version  Provider  Version  Result\nweb       2        shop      7        passes\nweb       1        shop      7        passes\n',
    );
  });

  test('every version that runs side by side must pass, and a rollback counts', async () => {
    const { publish, verify, deploy, ask } = await workspace();
    await publish('b', 1);
    await deploy('web', 1, ' --instance blue');
    await publish('a', 2);
    await deploy('web', 2, ' --instance green');
    expect((await verify(7)).code).toBe(1);
    expect(await ask('shop', 7)).toMatchObject(
      saying(1, /shop 7 passes the pact of web 2.\n {2}shop 7 fails the pact of web 1/),
    );
    await deploy('web', 2, ' --instance blue');
    expect((await ask('shop', 7)).code).toBe(0);
    await deploy('web', 1, ' --instance blue');
    expect((await ask('shop', 7)).code).toBe(1);
  });

  test('a branch is verified only on request, and a pact that never passed may be pending', async () => {
    const { publish, verify, deploy, ask } = await workspace();
    await publish('a', 1);
    await publish('b', 2, ' --branch idea');
    expect(await verify(7)).toMatchObject(saying(0, /1 passing, 0 failing/));
    expect(await verify(7, ' --branch idea')).toMatchObject(saying(1, /1 passing, 1 failing/));
    expect(await verify(7, ' --consumer-branch idea --pending')).toMatchObject(
      saying(0, /1 passing, 0 failing.*1 known/),
    );
    await deploy('shop', 7);
    expect(await ask('web', 2)).toMatchObject(saying(1, /shop 7 fails/));
  });

  test('a pact that was not verified whole is never published as passed', async () => {
    const { cwd, publish, verify, deploy, ask } = await workspace();
    writeFileSync(
      join(cwd, 'm.json'),
      JSON.stringify(pactOf({ a: 1 }, 'web', { messages: [{ description: 'an event' }] })),
    );
    await publish('m', 1);
    await deploy('shop', 7);
    expect(await verify(7)).toMatchObject(saying(0, /No result was published/));
    await publish('a', 2);
    expect(await verify(7, ' --dry-run')).toMatchObject(saying(0, /No result was published/));
    expect([(await ask('web', 1)).code, (await ask('web', 2)).code]).toEqual([1, 1]);
  });

  test('a provider with no consumers can be deployed, and a slip is never a yes', async () => {
    const { cwd, run, url, verify, deploy, ask, publish } = await workspace();
    expect(await verify(7)).toMatchObject(saying(2, /no contract store/));
    expect(await ask('shop', 7)).toMatchObject(saying(2, /no contract store at troth-contracts/));
    mkdirSync(join(cwd, 'troth-contracts'));
    expect(await verify(7)).toMatchObject(saying(0, /has no pact for shop/));
    expect(await ask('shop', 7)).toMatchObject(saying(0, /no consumer of it is in prod/));
    await deploy('shop', 7);
    await publish('a', 1);
    for (const [line, code, text] of [
      ['contracts can-i-deploy shop --app-version 8 --to prod', 1, /no pact and no verification of shop 8/],
      ['contracts can-i-deploy shpo --app-version 7 --to prod', 1, /Did you mean "shop"/],
      ['contracts can-i-deploy shop --app-version 7 --to prdo', 2, /Did you mean "prod"/],
      ['contracts can-i-deploy shop --to prod', 2, /needs --app-version/],
      ['contracts graph --to prod', 2, /--to is not an option of graph/],
      ['contracts publsh', 2, /Did you mean "publish"/],
      ['contracts publish b.json --app-version 1', 2, /a version never changes/],
      ['contracts publish a.json --app-version 1 --tag x', 2, /for a Pact Broker/],
      [`verify ${url} --provider shpo`, 2, /Did you mean "shop"/],
      [`verify ${url} --provider shop --publish`, 2, /needs the version/],
      [`verify a.json ${url} --publish`, 2, /Name their provider/],
    ])
      expect(await run(line), line).toMatchObject(saying(code, text));
  });

  test('a consumer version that has published nothing opens no gate', async () => {
    const { publish, verify, deploy, ask, run } = await workspace();
    await publish('a', 1);
    await verify(7);
    await deploy('shop', 7);
    await deploy('web', 3);
    expect([await ask('shop', 7), await ask('web', 3)]).toMatchObject(
      Array(2).fill(saying(1, /web 3 has published no pact/)),
    );
    expect(await deploy('wbe', 1)).toMatchObject(saying(2, /Did you mean "web"/));
    expect(await run('contracts can-i-deploy shop --app-version 7 --to production')).toMatchObject(
      saying(2, /Did you mean "prod"/),
    );
  });

  test('a change calls a webhook and runs a command, with names as data', async () => {
    const name = '../../$(touch x) "a"';
    const { cwd, url, seen } = await workspace();
    writeFileSync(join(cwd, 'odd.json'), JSON.stringify(pactOf({}, name)));
    const publish = (version) =>
      troth(
        [
          'contracts',
          'publish',
          'odd.json',
          '--app-version',
          version,
          '--store',
          'deep/store',
          '--webhook',
          `${url}/hook`,
          '--on-change',
          'echo "ran $PACT_CONSUMER"',
        ],
        { cwd },
      );
    expect((await publish('../1')).output).toContain(`ran ${name}`);
    expect((await publish('2')).output).not.toContain('ran');
    expect(seen.map(({ body }) => JSON.parse(body))).toEqual([
      { version: 1, event: 'contract_content_changed', consumer: name, consumerVersion: '../1', provider: 'shop' },
    ]);
    expect([readdirSync(cwd), readdirSync(join(cwd, 'deep')), readdirSync(join(cwd, 'deep/store'))]).toEqual([
      ['a.json', 'b.json', 'deep', 'odd.json'],
      ['store'],
      ['pacts', 'publications'],
    ]);
    expect((await troth(['contracts', 'graph', '--store', 'deep/store'], { cwd })).output).toBe(
      'flowchart LR\n  app0["..#47;..#47;#36;#40;touch x#41; #34;a#34;"] --> app1["shop"]\n',
    );
  });

  test('writers at once, and branches that git merges, lose nothing', async () => {
    const { cwd, publish, run } = await workspace();
    const git = (...words) =>
      execFileSync('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.com', ...words], { cwd, stdio: 'ignore' });
    git('init', '-b', 'main');
    git('commit', '--allow-empty', '-m', 'First');
    for (const [branch, versions] of [
      ['one', [1, 2, 3]],
      ['two', [4, 5, 6]],
    ]) {
      git('checkout', '-b', branch, 'main');
      await Promise.all(versions.map((version) => publish('a', version)));
      git('add', 'troth-contracts');
      git('commit', '-m', branch);
    }
    git('merge', 'one', '-m', 'Merge');
    // What a kill in the middle of a write leaves.
    writeFileSync(
      join(cwd, 'troth-contracts/publications', `${readdirSync(join(cwd, 'troth-contracts/publications'))[0]}.99.tmp`),
      '{"vers',
    );
    expect(JSON.parse((await run('contracts matrix --json')).stdout).rows).toHaveLength(6);
  });

  test('a store of version 1 opens, and a newer record is refused', async () => {
    const cwd = folder();
    cpSync('test/stored/contracts-v1', cwd, { recursive: true });
    const ask = () =>
      troth(['contracts', 'can-i-deploy', 'web', '--app-version', '1', '--to', 'production', '--store', cwd]);
    expect(await ask()).toMatchObject(saying(0, /shop 7 passes the pact of web 1/));
    const path = join(cwd, 'deployments', readdirSync(join(cwd, 'deployments'))[0]);
    writeFileSync(path, readFileSync(path, 'utf8').replace('"version": 1', '"version": 2'));
    expect(await ask()).toMatchObject(saying(2, /Upgrade Troth/));
  });

  test('the walkthrough allows only the safe order of deployments', async () => {
    const { code, output } = await launch(process.execPath, ['examples/contracts/walkthrough.mjs']).ended;
    expect([code, output.match(/^No: .*/gm)]).toEqual([
      0,
      ['web 1', 'shop 2', 'web 2', 'mobile 2'].map((app) => `No: ${app} cannot be deployed to production.`),
    ]);
    expect(output).toMatch(/BREAKING .*\/note.*\n +breaks web/);
  });
});

describe('a broker', () => {
  const links = (all) => ({
    _links: Object.fromEntries(
      Object.entries(all).map(([name, href]) => [name, { href: `https://elsewhere.invalid${href}` }]),
    ),
  });

  test('verification follows the links, and publishes each result', async () => {
    const { url } = await workspace();
    const broker = await provider((request) => {
      const answers = {
        '/': links({ 'pb:provider-pacts-for-verification': '/for/{provider}' }),
        '/for/shop': {
          _embedded: { pacts: [{ ...links({ self: '/pact' }), verificationProperties: { pending: true } }] },
        },
        '/pact': {
          ...pactOf({ b: 1 }),
          ...links({ 'pb:provider': '/shop', 'pb:publish-verification-results': '/results' }),
        },
        '/shop': links({ 'pb:branch-version': '/shop/{branch}/{version}' }),
      };
      return [200, answers[request.url] ?? {}];
    });
    const words = [
      'verify',
      url,
      '--provider',
      'shop',
      '--app-version',
      '7',
      '--branch',
      'a/b',
      '--publish',
      '--pending',
    ];
    expect(await troth(words, { env: { PACT_BROKER_BASE_URL: broker.url, PACT_BROKER_TOKEN: 't0ken' } })).toMatchObject(
      saying(0, /1 known/),
    );
    expect(broker.lines()).toEqual([
      'GET /',
      'POST /for/shop',
      'GET /pact',
      'GET /shop',
      'PUT /shop/a%2Fb/7',
      'POST /results',
    ]);
    expect(broker.seen.every(({ headers }) => headers.authorization === 'Bearer t0ken')).toBe(true);
    expect(JSON.parse(broker.seen[1].body)).toEqual({
      consumerVersionSelectors: [{ mainBranch: true }, { deployedOrReleased: true }, { matchingBranch: true }],
      providerVersionBranch: 'a/b',
      includePendingStatus: true,
    });
    expect(JSON.parse(broker.seen[5].body)).toMatchObject({ success: false, providerApplicationVersion: '7' });
  });

  test('can-i-deploy retries an outage, waits out an unknown, and says yes only to true', async () => {
    const row = (verificationResult) => ({
      consumer: { name: 'web', version: { number: '1' } },
      provider: { name: 'shop', version: verificationResult && { number: '7' } },
      verificationResult,
    });
    const [unknown, yes] = [
      { summary: { deployable: null, unknown: 1, reason: 'Missing.' }, matrix: [row(null)] },
      { summary: { deployable: true }, matrix: [row({ success: true })] },
    ];
    const answers = [[200, unknown], [503], [200, unknown], [200, yes]];
    const broker = await provider(() => answers.shift() ?? [500]);
    const ask = (...more) =>
      troth(
        ['contracts', 'can-i-deploy', 'web', '--app-version', '1', '--to', 'prod', '--store', broker.url, ...more],
        { env: { PACT_BROKER_USERNAME: 'u', PACT_BROKER_PASSWORD: 'p' } },
      );
    expect(await ask()).toMatchObject(saying(1, /Missing\./));
    expect(await ask('--wait', '20')).toMatchObject(saying(0, /shop 7 passes/));
    expect([decodeURIComponent(broker.seen[0].url), broker.seen[0].headers.authorization]).toEqual([
      '/matrix?q[][pacticipant]=web&q[][version]=1&latestby=cvpv&environment=prod',
      `Basic ${btoa('u:p')}`,
    ]);
    expect(await ask()).toMatchObject(saying(2, /answered GET \/matrix with 500/));
    expect(broker.seen).toHaveLength(8);
  });

  test('a refusal names the variables, and not the password', async () => {
    const { url } = await provider(() => [401]);
    const { code, output } = await troth(['contracts', 'graph', '--store', url.replace('//', '//u:s3cret@')]);
    expect([code, output.includes('PACT_BROKER_TOKEN'), output.includes('s3cret')]).toEqual([2, true, false]);
  });
});
