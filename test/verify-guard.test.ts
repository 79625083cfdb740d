import { describe, expect, test } from 'vitest';
import { CLI, folder, inPath, integer, launch, object, openapi, ref, string, troth } from './helpers/index.js';
import {
  answering,
  crudPaths,
  crudRoutes,
  listOf,
  NEW_THING,
  service,
  THING,
  taking,
  verified,
} from './helpers/service.js';

const MODES = [
  ['a plain run', {}],
  ['a run without chaining', { chain: false }],
  ['an exploration', { explore: true, seed: 1, maxCases: 40 }],
];
const byId = (operations, schema) => ({ parameters: [inPath('id', schema)], ...operations });
const LISTED = {
  '/things': { get: answering(200, listOf(THING)) },
  '/things/{id}': byId({ get: answering(200, THING) }),
};
const theirs = () => [{ id: 1, name: 'theirs' }];
const ANYTHING = { ...crudRoutes('/things', theirs()), '.+': () => [204] };

describe.each(MODES)('%s', (_, options) => {
  test.each([
    ['DELETE /things', { '/things': { delete: answering(204) } }],
    ['DELETE /things', { '/things': { delete: taking(object({ ids: listOf(integer) }, []), 204) } }],
    ['PUT /things', { '/things': { put: taking(object({ read: { type: 'boolean' } }), 204) } }],
    ['DELETE /things/{id}', { '/things/{id}': byId({ delete: answering(204) }) }],
    ['PATCH /things/{id}', { '/things/{id}': byId({ patch: taking(NEW_THING, 204) }) }],
    ['POST /things/{id}/pay', { '/things/{id}/pay': byId({ post: answering(204) }) }],
    ['POST /things/bulk-remove', { '/things/bulk-remove': { post: taking(object({ ids: listOf(integer) }), 204) } }],
    ...[
      'tokens/revoke-self',
      'vault/seal',
      'db/reset',
      'cache/purge',
      'shutdown',
      'logout',
      'me/password',
      'rate-limits',
    ].map((path) => [`POST /${path}`, { [`/${path}`]: { post: answering(path === 'rate-limits' ? 201 : 204) } }]),
    ['POST /ops/7', { '/ops/7': { post: { summary: 'Wipe the index', ...answering(204) } } }],
    ['POST /things/pay', { '/things/pay': { post: taking(object({ thingId: integer }), 204) } }],
    ['POST /things/send', { '/things/send': { post: taking(object({ thingId: integer }), 204) } }],
    ['POST /refunds', { '/refunds': { post: taking(object({ thing: integer }), 201) } }],
    ['POST /things/{id}/cancellations', { '/things/{id}/cancellations': byId({ post: answering(201) }) }],
    [
      'PUT /things/{id}/owner/{userId}',
      { '/things/{id}/owner/{userId}': { parameters: [inPath('id'), inPath('userId')], put: answering(204) } },
    ],
    ['GET /deleteThing', { '/deleteThing': { get: answering(204) } }],
    ['GET /logout', { '/logout': { get: answering(204) } }],
  ])('withholds %s (%#)', async (operation, paths) => {
    const merged = { ...LISTED };
    for (const [path, item] of Object.entries(paths)) merged[path] = { ...merged[path], ...item };
    const run = await verified(merged, ANYTHING, options);
    expect([run.writes, run.lines().includes('GET /logout')]).toEqual([[], false]);
    expect(run.of(operation)).toMatchObject({ status: 'skip', withheld: true });
    expect(run.warnings.join()).toContain(`Withheld, to harm nothing that this run did not create: ${operation}.`);
  });

  test('leaves the records as they were', async () => {
    const [things, parts] = [theirs(), theirs()];
    await verified(
      { ...crudPaths('/things'), ...crudPaths('/things/{thingId}/parts') },
      { ...crudRoutes('/things', things), ...crudRoutes('/things/*/parts', parts) },
      options,
    );
    expect([things, parts]).toEqual([theirs(), theirs()]);
  });

  test('does not take the member that a POST answers with for its own', async () => {
    const users = theirs();
    const join = taking(object({ userId: { ...integer, example: 1 } }), 201, ref('User'));
    await verified(
      {
        '/users/{id}': byId({ get: answering(200, ref('User')), delete: answering(204) }),
        '/teams/{teamId}/users': { parameters: [inPath('teamId')], post: join },
      },
      { ...crudRoutes('/users', users), 'POST /teams/*/users': () => [201, users[0]] },
      options,
      { components: { schemas: { User: THING } } },
    );
    expect(users).toEqual(theirs());
  });

  test('does not take what a create finds for its own', async () => {
    const things = theirs();
    const paths = crudPaths('/things');
    paths['/things'].post = taking(NEW_THING, 200, THING, { example: { name: 'theirs' } });
    const routes = crudRoutes('/things', things);
    const findOrCreate = (request) => [
      200,
      things.find(({ name }) => name === request.body.name) ?? routes['POST /things'](request)[1],
    ];
    await verified(paths, { ...routes, 'POST /things': findOrCreate }, options);
    expect(things).toEqual(theirs());
  });

  test.each([
    ['201', [201, theirs()[0]]],
    ['200 and only a Location', [200, undefined, { location: '/things/1' }]],
    ['303', [303, undefined, { location: '/things/1' }]],
  ])('leaves alone what a create with no name finds, and answers with %s', async (_, answer) => {
    const things = theirs();
    const paths = crudPaths('/things');
    paths['/things'].post = taking(object({ kind: { enum: ['daily'] } }), answer[0]);
    await verified(paths, { ...crudRoutes('/things', things), 'POST /things': () => answer }, options);
    expect(things).toEqual(theirs());
  });

  test('gives a create no id that a record may have', async () => {
    const sent = object({ id: integer, name: string });
    const { seen } = await verified(
      crudPaths('/things', { sent, key: inPath('name', string) }),
      crudRoutes('/things', [], { key: 'name' }),
      options,
    );
    const ids = seen
      .filter(({ method, body }) => method === 'POST' && /"id":\d/.test(body))
      .map(({ body }) => /"id":(\d+)/.exec(body)[1]);
    expect([ids.length > 0, ids.filter((id) => id < 10_000)]).toEqual([true, []]);
  });

  test.each([
    ['masks', { theme: 'dark', password: '********' }],
    ['hides', { theme: 'dark' }],
  ])('does not PUT over a secret that the read %s', async (_, shown) => {
    const sent = object({ theme: string, password: string }, []);
    const paths = { '/settings': { get: answering(200, sent), put: taking(sent, 204) } };
    expect((await verified(paths, { 'GET /settings': () => [200, shown] }, options)).writes).toEqual([]);
  });

  describe.each(['put', 'patch', 'post'])('with a singleton under %s', (method) => {
    const SETTINGS = { theme: string, languages: listOf(string), size: integer };
    const write = async (sent, media) => {
      const initial = { theme: 'dark', languages: ['cy'], size: 3 };
      let settings = initial;
      const replace = ({ body }) => {
        settings = { ...(method === 'patch' && settings), ...body };
        return [204];
      };
      const run = await verified(
        { '/settings': { get: answering(200, object(SETTINGS, [])), [method]: taking(sent, 204, undefined, media) } },
        { 'GET /settings': () => [200, settings], [`${method.toUpperCase()} /settings`]: replace },
        options,
      );
      expect(settings).toEqual(initial);
      return run;
    };

    test('sends the example, and puts the old values back', async () => {
      const { seen, ok } = await write(object(SETTINGS, []), { example: { theme: 'light' } });
      const themes = seen.filter(({ body }) => body).map(({ body }) => JSON.parse(body).theme);
      expect([ok, themes]).toEqual([true, ['light', 'dark']]);
    });

    test('sends the present values in place of generated ones', async () => {
      expect((await write(object(SETTINGS))).writes).toHaveLength(1);
    });

    test('withholds what it could not put back', async () => {
      expect((await write(object({ ...SETTINGS, pin: string }))).writes).toEqual([]);
    });
  });
});

describe('the guard lets through', () => {
  const paths = {
    '/things': { get: answering(200, listOf(THING)), delete: { operationId: 'wipe', ...answering(204) } },
    '/tokens/revoke-self': { post: answering(204) },
    '/cache/flush': { post: answering(204) },
  };

  test.each([
    ['--operation', { operation: ['wipe'] }],
    ['--only', { only: ['/things > DELETE > 204'] }],
    ['a hook', { chain: true, hooks: ({ before }) => before('wipe', () => undefined) }],
  ])('what %s names', async (_, options) => {
    expect((await verified(paths, ANYTHING, options)).writes).toEqual(['DELETE /things']);
  });

  test('the only operation of a spec, unless it is on a collection', async () => {
    const writesTo = async (path) => (await verified({ [path]: { delete: answering(204) } }, ANYTHING)).writes;
    expect([await writesTo('/draft'), await writesTo('/drafts')]).toEqual([['DELETE /draft'], []]);
  });

  test('all that a run with hooks and no chaining sends, as Dredd does', async () => {
    expect((await verified(paths, ANYTHING, { hooks() {} })).writes).toHaveLength(3);
  });

  test('all with --allow-destructive: after cleaning up, and what revokes last', async () => {
    const { url, lines } = await service({ ...crudRoutes('/notes', []), ...ANYTHING });
    const spec = openapi({
      ...paths,
      '/notes': crudPaths('/notes')['/notes'],
      '/notes/{id}': crudPaths('/notes')['/notes/{id}'],
    });
    const { code } = await troth(['verify', 'a.json', url, '--allow-destructive'], { cwd: folder({ 'a.json': spec }) });
    expect([code, lines().slice(-4)]).toEqual([
      0,
      ['GET /notes/41', 'POST /cache/flush', 'DELETE /things', 'POST /tokens/revoke-self'],
    ]);
  });

  test('a bulk delete that must name its records, with those of the run', async () => {
    const things = theirs();
    const { seen } = await verified(
      { '/things': { post: taking(NEW_THING, 201, THING), delete: taking(object({ ids: listOf(integer) }), 204) } },
      { ...crudRoutes('/things', things), 'DELETE /things': () => [204] },
    );
    expect(seen.find(({ method }) => method === 'DELETE').body).toBe('{"ids":[41]}');
  });
});

describe('what is withheld', () => {
  const wipe = { '/cache/purge': { post: answering(204) } };

  test('does not count against the thresholds', async () => {
    const run = await verified({ ...LISTED, ...wipe }, ANYTHING, { minCoverage: 100, minStatusCoverage: 100 });
    expect([run.ok, run.coverage.operations]).toEqual([true, { covered: 2, total: 3, percent: 66.6 }]);
  });

  test('is not green if it is all that there is', async () => {
    expect(await verified(wipe, ANYTHING)).toMatchObject({
      ok: false,
      errors: [expect.stringContaining('Nothing was checked')],
    });
  });
});

describe('cleaning up', () => {
  test('removes what a filter kept from being deleted', async () => {
    const things = theirs();
    const run = await verified(crudPaths('/things'), crudRoutes('/things', things), { method: ['POST'] });
    expect([things, run.warnings.join()]).toEqual([theirs(), expect.not.stringContaining('could not remove')]);
  });

  test.each([
    [404, 'its DELETE was refused'],
    [204, 'still there after its DELETE'],
  ])('is not fooled by a DELETE that answers %i and deletes nothing', async (status, reason) => {
    const run = await verified(
      crudPaths('/things'),
      { ...crudRoutes('/things', []), 'DELETE /things/*': () => [status] },
      { method: ['POST'] },
    );
    expect(run.warnings).toContain(`This run could not remove all that it created: 1 by POST /things (${reason}).`);
  });

  test('takes a tombstone for a removal', async () => {
    const routes = crudRoutes('/things', []);
    const read = (request) => [200, routes['GET /things/*'](request)[1] ?? { id: 41, deleted: true }];
    expect((await verified(crudPaths('/things'), { ...routes, 'GET /things/*': read })).warnings).toEqual([]);
  });

  test('removes what a create stored before it failed', async () => {
    const things = theirs();
    const routes = crudRoutes('/things', things);
    const run = await verified(crudPaths('/things'), {
      ...routes,
      'POST /things': (request) => routes['POST /things'](request) && [500],
    });
    expect([run.ok, things]).toEqual([false, theirs()]);
  });

  test('counts nothing that a PUT accepted and did not keep', async () => {
    const run = await verified(
      {
        '/tags': { get: answering(200, listOf(string)) },
        '/tags/{tag}': { parameters: [inPath('tag', string)], put: answering(200) },
      },
      { 'GET /tags': () => [200, ['old']], 'PUT /tags/*': () => [200] },
    );
    expect(run.warnings).toEqual([]);
  });

  test('finds a record that an action has renamed', async () => {
    const clubs = theirs();
    const key = inPath('club', string);
    const run = await verified(
      {
        ...crudPaths('/clubs', { key }),
        '/clubs/{club}/rename': { parameters: [key], post: taking(object({ new_name: string }), 204) },
      },
      {
        ...crudRoutes('/clubs', clubs, { key: 'name' }),
        'POST /clubs/*/rename': ({ params, body }) =>
          Object.assign(
            clubs.find(({ name }) => name === params[0]),
            { name: body.new_name },
          ) && [204],
      },
    );
    expect([run.unpassed, clubs]).toEqual([[], theirs()]);
  });

  test('removes children before their parent is deleted', async () => {
    const parts = [];
    const routes = crudRoutes('/things', []);
    const run = await verified(
      { ...crudPaths('/things'), ...crudPaths('/things/{thingId}/parts') },
      {
        ...routes,
        ...crudRoutes('/things/*/parts', parts),
        'DELETE /things/*': (request) => (parts.length > 0 ? [409] : routes['DELETE /things/*'](request)),
      },
      { operation: ['POST /things', 'POST /things/{thingId}/parts', 'DELETE /things/{id}'] },
    );
    expect([run.ok, parts]).toEqual([true, []]);
  });

  test('happens on Ctrl-C, which is exit code 2', async () => {
    const things = [];
    const { url, seen } = await service(crudRoutes('/things', things));
    const cwd = folder({ 'a.json': openapi(crudPaths('/things')) });
    const run = launch(process.execPath, [CLI, 'verify', 'a.json', url, '--rate-limit', '2'], { cwd });
    await expect.poll(() => seen.length, { timeout: 20_000, interval: 10 }).toBeGreaterThan(0);
    run.child.kill('SIGINT');
    expect([(await run.ended).code, things]).toEqual([2, []]);
  });

  test('an exploration stops creating what nothing can remove', async () => {
    const things = [];
    const sent = object({ name: string, size: integer, tag: { enum: [...'abcdefghij'] } });
    await verified({ '/things': { post: taking(sent, 201, THING) } }, crudRoutes('/things', things), {
      explore: true,
      seed: 1,
    });
    expect(things.length).toBeLessThanOrEqual(51);
  });
});

describe('credentials', () => {
  const header = ['X-Token: right'];
  const paths = {
    '/a': { get: answering(200) },
    ...Object.fromEntries([...'bcdef'].map((name) => [`/${name}`, { post: answering(204) }])),
  };
  const guardedBy = (statusFor) => ({ '.+': (request) => [request.headers['x-token'] ? statusFor(request) : 401] });

  test.each([401, 403])('that stop working with %i end the run, which names the request before', async (status) => {
    let isRevoked = false;
    const run = await verified(
      paths,
      {
        'POST /c': () => {
          isRevoked = true;
          return [204];
        },
        'GET /a': () => [isRevoked ? status : 200],
        ...guardedBy(() => (isRevoked ? status : 204)),
      },
      { header },
    );
    expect([run.ok, run.counts.fail, run.writes]).toEqual([false, 0, ['POST /b', 'POST /c', 'POST /d']]);
    expect(run.errors).toEqual([
      expect.stringContaining(`stopped working after POST /c: GET /a, which worked before, now answers ${status}`),
    ]);
  });

  test('that a singleton holds stay out of the report', async () => {
    const sent = object({ theme: string, apiKey: string }, []);
    const { transactions } = await verified(
      { '/settings': { put: taking(sent, 204), get: answering(200) } },
      { 'GET /settings': () => [200, { theme: 'dark', apiKey: 'live-key-123' }], 'PUT /settings': () => [500] },
      { method: ['PUT'] },
    );
    expect(transactions.find(({ curl }) => curl).curl).toContain('dark');
    expect(JSON.stringify(transactions)).not.toContain('live-key-123');
  });

  test('that lack some rights are not taken for lost', async () => {
    const run = await verified(
      paths,
      { 'GET /a': ({ headers }) => [headers['x-token'] ? 200 : 401], ...guardedBy(() => 403) },
      { header },
    );
    expect([run.errors, run.counts.fail]).toEqual([[], 5]);
  });
});
