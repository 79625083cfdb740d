import { describe, expect, test } from 'vitest';
import { boards, PROBING, probe, USERS } from './helpers/boards.js';
import { folder, troth } from './helpers/index.js';

const failuresOf = ({ transactions }) => transactions.filter(({ status }) => status === 'fail');
const linesOf = (result) =>
  failuresOf(result).map(({ operation, check }) => `${operation.replace(/\{\w+\}/g, '*')} ${check}`);
const warningsOf = ({ findings }, code) =>
  findings.filter((finding) => finding.code === code && finding.severity === 'warning');

const BUGS = {
  'other-reads': ['GET /boards/* other-user'],
  'other-lists': ['GET /boards other-user'],
  'other-patches': ['PATCH /boards/* other-user'],
  'other-deletes': ['DELETE /boards/* other-user'],
  'other-adds': ['POST /boards/*/cards other-user'],
  'other-cards': [
    'GET /boards/*/cards/* other-user',
    'GET /boards/*/cards other-user',
    'DELETE /boards/*/cards/* other-user',
  ],
  'other-acts': ['POST /boards/*/submit other-user', 'POST /boards/*/approve other-user'],
  'read-by-all,other-patches': ['PATCH /boards/* other-user'],
  'read-by-all,other-acts': ['POST /boards/*/submit other-user', 'POST /boards/*/approve other-user'],
  'other-reads,other-puts,other-patches,other-deletes': ['GET', 'PUT', 'PATCH', 'DELETE'].map(
    (method) => `${method} /boards/* other-user`,
  ),
  'wrong-parent': ['other-user', 'wrong-parent'].flatMap((check) =>
    ['GET', 'DELETE'].map((method) => `${method} /boards/*/cards/* ${check}`),
  ),
  'lists-all-cards': ['GET /boards/*/cards wrong-parent'],
  'sets-ownerId': ['POST /boards server-owned', 'PUT /boards/* server-owned', 'PATCH /boards/* server-owned'],
  'sets-status': ['POST /boards server-owned', 'PUT /boards/* server-owned', 'PATCH /boards/* server-owned'],
  'total-of-page': ['GET /boards list-paging'],
  'total-unfiltered': ['GET /boards list-paging'],
  'filter-ignored': ['GET /boards list-filter'],
  'range-reversed': ['GET /boards list-filter'],
  'search-ignored': ['GET /boards list-search'],
  'search-finds-nothing': ['GET /boards list-search'],
  'descending-ignored': ['GET /boards list-sort'],
  'numbers-sorted-as-text': ['GET /boards list-sort'],
  'sorted-after-cutting': ['GET /boards list-sort'],
  'refused-write-changes': ['PUT /boards/* refused-write', 'PATCH /boards/* refused-write'],
  'refused-create-stores': ['POST /boards refused-write'],
  'put-appends': ['PUT /boards/* repeated-put'],
  'race-duplicate': ['POST /boards race'],
  'race-lost-update': ['PUT /boards/* race', 'PATCH /boards/* race'],
  'race-acts-twice': [
    'POST /boards/*/submit race',
    'POST /boards/*/approve race',
    'PUT /boards/* race',
    'PATCH /boards/* race',
  ],
  'approval-is-lost': ['POST /boards/*/approve state-change'],
};

describe('a bug', { timeout: 120_000 }, () => {
  test.each(Object.entries(BUGS))(
    '%s fails its own check, and no record is harmed or left',
    async (traits, expected) => {
      const server = await boards(traits.split(','));
      expect(linesOf(await probe(server)).sort()).toEqual(expected.toSorted());
      // What a provider stores in spite of its refusal is not known to the run.
      const known = [...server.records].slice(0, traits === 'refused-create-stores' ? 2 : undefined);
      expect(known).toEqual([...server.before]);
    },
  );
});

describe('a sound provider', { timeout: 60_000 }, () => {
  test.each(['', 'ignores-others', 'put-keeps', 'sets-color', 'read-by-all', 'shared'])(
    'passes, with the trait "%s"',
    async (trait) => {
      const server = await boards([trait]);
      const result = await probe(server);
      expect([linesOf(result), result.errors, server.records]).toEqual([[], [], server.before]);
      expect(warningsOf(result, 'other-user').length > 0).toBe(/all|shared/.test(trait));
      expect(warningsOf(result, 'server-owned').length > 0).toBe(trait === 'sets-color');
    },
  );

  test.each(['offset', 'page', 'page from 0', 'cursor', 'link'])(
    'is told from one whose pages skip or repeat, by %s',
    async (paging) => {
      const outcomes = [];
      for (const trait of ['', 'page-skips', 'page-repeats']) {
        const result = await probe(await boards([trait], paging), { includePath: ['/boards'], otherAuth: undefined });
        outcomes.push(failuresOf(result).map(({ findings: [{ constraint }] }) => constraint));
      }
      expect(outcomes).toEqual([[], ['missed'], ['repeated']]);
    },
  );
});

describe('the second user', { timeout: 60_000 }, () => {
  test('what is open throughout is one warning, and the config can settle it', async () => {
    const server = await boards(['shared']);
    const { causes } = await probe(server);
    expect(causes.filter(({ findings }) => findings[0].code === 'other-user')).toMatchObject([{ fails: false }]);
    expect(linesOf(await probe(server, { access: { boards: 'private' } }))).toContain('DELETE /boards/* other-user');
    const leaking = await probe(await boards(['other-reads']), { access: { '/boards': 'shared' } });
    expect(linesOf(leaking)).toEqual([]);
  });

  test('whose credentials do not work proves nothing, and fails the run', async () => {
    const { ok, errors } = await probe(await boards(), { otherAuth: { key: 'no-such-key' } });
    expect([ok, errors]).toEqual([false, [expect.stringContaining('access was not checked')]]);
  });

  test.each([
    [{ otherAuth: USERS.auth }, /names the same user/],
    [{ otherAuth: { kee: 'x' } }, /--other-auth: the spec has no security scheme "kee"/],
    [{ otherAuth: { key: '' } }, /--other-auth key has no value/],
    [{ otherLogin: 'bob' }, /--other-login must be written as user:password/],
    [{ access: { boardz: 'private' } }, /no collection "boardz".*Did you mean/],
    [{ access: { boards: 'secret' } }, /must be private or shared/],
  ])('%j is refused before anything is sent', async (options, message) => {
    const server = await boards();
    await expect(probe(server, options)).rejects.toThrow(message);
    expect(server.seen).toEqual([]);
  });

  test('the command shows neither key, and its replay fails in the same way with fewer requests', async () => {
    const server = await boards(['other-deletes']);
    const cwd = folder({ 'spec.json': server.spec, 'troth.config.json': { verify: PROBING } });
    const words = ['verify', 'spec.json', server.url, '--auth', 'key=key-of-alice', '--other-auth', 'key=key-of-bobby'];
    const { code, output } = await troth([...words, '--details'], { cwd });
    expect([code, output]).toEqual([1, expect.stringContaining('curl -X DELETE -H "X-Key: $OTHER_X_KEY"')]);
    expect(output).not.toContain('key-of-');

    const all = server.seen.splice(0).length;
    const replayed = await troth([...words, '--replay', /--replay (\S+)/.exec(output)[1]], { cwd });
    expect([replayed.code, replayed.output]).toEqual([
      1,
      expect.stringContaining("another user has deleted the first one's board"),
    ]);
    expect(server.seen.length).toBeLessThan(all / 5);
  });
});

test.each([
  'wrong-parent',
  'sets-status',
  'page-skips',
  'refused-write-changes',
  'put-appends',
  'race-lost-update',
  'approval-is-lost',
])(
  'the failure of %s can be replayed',
  async (trait) => {
    const server = await boards([trait]);
    const [{ check, operation, replay }] = failuresOf(await probe(server));
    const again = await probe(server, { seed: replay.seed, replay: replay.id });
    expect(failuresOf(again)).toContainEqual(expect.objectContaining({ check, operation }));
  },
  60_000,
);

test('an action is reached through the one that must come before it, and a crash there is found', async () => {
  const statusOf = ({ transactions }) =>
    transactions.filter(({ operation }) => operation.endsWith('/approve')).map(({ status }) => status);
  expect(statusOf(await probe(await boards(), { otherAuth: undefined }))).toEqual(['pass', 'pass']);
  expect(statusOf(await probe(await boards(['approval-crashes']), { otherAuth: undefined }))).toEqual(['fail']);
}, 60_000);
