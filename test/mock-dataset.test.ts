import { describe, expect, test } from 'vitest';
import { empty, getting, inPath, integer, json, mocked, object, openapi, ref, string } from './helpers/index.js';

const array = (items, rest) => ({ type: 'array', items, ...rest });
const inQuery = (names) => Object.entries(names).map(([name, schema]) => ({ name, in: 'query', schema }));
const get = (schema, query = {}, rest = {}) => ({
  get: { parameters: inQuery(query), responses: { 200: json(schema, rest) } },
});
const nullable = { ...string, nullable: true };
const boolean = { type: 'boolean' };
const time = { ...string, format: 'date-time' };
const [limit, offset, page] = [integer, integer, integer];

const schemas = {
  Author: object({ id: { ...string, format: 'uuid' }, name: string, email: string, avatarUrl: string }),
  AuthorSummary: object({ id: string, name: string }),
  Article: object({
    slug: string,
    title: string,
    description: string,
    authorId: string,
    author: ref('Author'),
    authorName: string,
    editor: ref('AuthorSummary'),
    createdAt: time,
    updatedAt: time,
  }),
  Comment: object({ id: integer, body: string, parentId: { ...integer, nullable: true } }),
};
const slug = [inPath('slug', string)];
const BLOG = openapi(
  {
    '/authors': get(array(ref('AuthorSummary'))),
    '/authors/{id}': { parameters: [inPath('id', string)], ...get(object({ data: ref('Author') })) },
    '/authors/{id}/articles': { parameters: [inPath('id', string)], ...get(array(ref('Article')), { limit }) },
    '/articles': get(object({ articles: array(ref('Article')), articlesCount: integer }), {
      limit,
      offset,
      q: string,
      authorId: string,
      sort: string,
    }),
    '/articles/{slug}': { parameters: slug, ...get(ref('Article')) },
    '/articles/{slug}/comments': { parameters: slug, ...get(array(ref('Comment'))) },
    '/articles/{slug}/comments/{id}': { parameters: [...slug, inPath('id')], ...get(ref('Comment')) },
    '/tags': get(object({ tags: array(string) })),
  },
  { components: { schemas } },
);

describe.each([{}, { dynamic: true, seed: 5 }, { records: 103 }])('one dataset under %j', (options) => {
  test('a list item is its detail, and what it names or embeds is that record', async () => {
    const call = await mocked(BLOG, options);
    const { articles } = (await call('/articles?limit=12')).json;
    const authors = (await call('/authors')).json;
    for (const article of articles) {
      expect((await call(`/articles/${article.slug}`)).json).toEqual(article);
      const { data: author } = (await call(`/authors/${article.authorId}`)).json;
      expect([article.author, article.authorName]).toEqual([author, author.name]);
      expect(authors).toContainEqual({ id: author.id, name: author.name });
      expect((await call(`/authors/${author.id}/articles?limit=100`)).json).toContainEqual(article);
    }
  });

  test('a hundred records differ, their slugs follow their titles, and their dates are in order', async () => {
    const { articles, articlesCount } = (await (await mocked(BLOG, options))('/articles?limit=100')).json;
    const distinct = (name) => new Set(articles.map((article) => article[name])).size;
    expect([articlesCount, ...['slug', 'title', 'description'].map(distinct)]).toEqual([103, 100, 100, 100]);
    for (const { slug, title, createdAt, updatedAt } of articles) {
      expect(slug).toBe(title.toLowerCase().replace("'", '').replaceAll(' ', '-'));
      expect(createdAt < updatedAt).toBe(true);
    }
  });

  test('a filter filters, a search searches, a sort sorts, and the count follows', async () => {
    const call = await mocked(BLOG, options);
    const all = (await call('/articles?limit=200')).json.articles;
    const [{ authorId }] = all;
    const own = all.filter((article) => article.authorId === authorId);
    expect((await call(`/articles?limit=100&authorId=${authorId}`)).json).toEqual({
      articles: own,
      articlesCount: own.length,
    });
    expect((await call('/articles?limit=100&q=SOURDOUGH')).json.articles).toEqual(
      all.filter(({ title }) => title.includes('sourdough')),
    );
    const [latest] = (await call('/articles?sort=-createdAt')).json.articles;
    expect(latest.createdAt).toBe(
      all
        .map(({ createdAt }) => createdAt)
        .sort()
        .at(-1),
    );
  });

  test('tags are words', async () => {
    const { tags } = (await (await mocked(BLOG, options))('/tags')).json;
    expect(tags.join()).toMatch(/^[a-z]+(,[a-z]+)*$/);
  });
});

test('each parent has children of its own, whose tree has no cycle', async () => {
  const call = await mocked(BLOG);
  const [first, second] = [(await call('/articles/a/comments')).json, (await call('/articles/b/comments')).json];
  expect(first[0].body).not.toBe(second[0].body);
  expect((await call('/articles/b/comments/3')).json).toEqual(second[2]);
  expect(first.filter(({ id, parentId }) => parentId !== null && parentId >= id)).toEqual([]);
});

test('two mocks give the same bytes, whatever each was asked before', async () => {
  const [one, other] = [await mocked(BLOG), await mocked(BLOG)];
  await one('/articles?limit=100');
  const host = { headers: { host: 'localhost:1' } };
  expect((await one('/articles/x', host)).text).toBe((await other('/articles/x', host)).text);
});

test('the first record keeps the examples of its properties', async () => {
  const pet = object({ id: { ...integer, example: 10 }, name: { ...string, example: 'doggie' } });
  const call = await mocked(
    openapi({ '/pets': get(array(pet)), '/pets/{id}': { parameters: [inPath('id')], ...get(pet) } }),
  );
  const [first, second] = (await call('/pets')).json;
  expect([first, second.id, second.name === 'doggie', (await call('/pets/999')).json]).toEqual([
    { id: 10, name: 'doggie' },
    11,
    false,
    { id: 999, name: 'doggie' },
  ]);
});

test('a key is expanded on request', async () => {
  const spec = openapi(
    {
      '/authors/{id}': { parameters: [inPath('id', string)], ...get(ref('Author')) },
      '/notes': get(object({ data: array(object({ id: integer, author: { anyOf: [string, ref('Author')] } })) }), {
        expand: array(string),
      }),
    },
    { components: { schemas } },
  );
  const call = await mocked(spec);
  const { author } = (await call('/notes')).json.data[1];
  expect((await call('/notes?expand=data.author')).json.data[1].author).toEqual(
    (await call(`/authors/${author}`)).json,
  );
});

const item = object({ id: string });
const STYLES = {
  offset: [
    { limit, offset },
    object({ items: array(item), total: integer }),
    ({ json }, seen) => seen.length < json.total && `/x?limit=25&offset=${seen.length}`,
  ],
  'page until empty': [
    { limit, page },
    array(item, { minItems: 1 }),
    ({ json }, seen) => json.length > 0 && `/x?limit=25&page=${Math.ceil(seen.length / 25) + 1}`,
  ],
  'page from zero': [
    { limit, page: { ...integer, default: 0 } },
    object({ content: array(item), number: integer, last: boolean }),
    ({ json }) => !json.last && `/x?limit=25&page=${json.number + 1}`,
  ],
  cursor: [
    { limit, cursor: string },
    object({ items: array(item), cursor: nullable }),
    ({ json }) => json.cursor && `/x?limit=25&cursor=${json.cursor}`,
  ],
  'a numeric cursor': [
    { limit, pageToken: integer },
    object({ items: array(item), nextPageToken: integer }, ['items']),
    ({ json }) => json.nextPageToken && `/x?limit=25&pageToken=${json.nextPageToken}`,
  ],
  'an offset that is a cursor': [
    { limit, offset: { ...string, description: 'An opaque cursor.' } },
    object({ items: array(item), offset: string }, ['items']),
    ({ json }) => json.offset && `/x?limit=25&offset=${json.offset}`,
  ],
  'the last id': [
    { limit, starting_after: string },
    object({ data: array(item), has_more: boolean }),
    ({ json }) => json.has_more && `/x?limit=25&starting_after=${json.data.at(-1).id}`,
  ],
  'a next URL': [
    { limit, page },
    object({ results: array(item), next: { ...nullable, format: 'uri' } }),
    ({ json }) => json.next,
  ],
  'a next URL and only a limit': [{ limit }, object({ results: array(item), next: nullable }), ({ json }) => json.next],
  HAL: [
    { limit, offset },
    object({ _embedded: object({ x: array(item) }), _links: object({ next: object({ href: string }) }, []) }),
    ({ json }) => json._links.next?.href,
  ],
  last_id: [
    { limit, after: string },
    object({ data: array(item), last_id: string, has_more: boolean }),
    ({ json }) => json.has_more && `/x?limit=25&after=${json.last_id}`,
  ],
  'a token beside since_id': [
    { limit, since_id: string, next_token: string },
    object({ data: array(item), meta: object({ next_token: string }, []) }),
    ({ json }) => json.meta.next_token && `/x?limit=25&next_token=${json.meta.next_token}`,
  ],
  "the cursors of Relay's edges": [
    { limit, after: string },
    object({ edges: array(object({ cursor: string, node: item })), pageInfo: object({ hasNextPage: boolean }) }),
    ({ json }) => json.pageInfo.hasNextPage && `/x?limit=25&after=${json.edges.at(-1).cursor}`,
  ],
  'an offset from 1': [
    { limit, startIndex: { ...integer, default: 1 } },
    object({ items: array(item), startIndex: integer, total: integer }),
    ({ json }) => json.startIndex + 25 <= json.total && `/x?limit=25&startIndex=${json.startIndex + 25}`,
  ],
  "Spring's pageable": [
    { pageable: object({ page: { ...integer, minimum: 0 }, size: integer }, []) },
    object({ content: array(item), number: integer, size: integer, last: boolean }),
    ({ json }) => !json.last && `/x?size=${json.size}&page=${json.number + 1}`,
  ],
  'an open map of links': [
    { limit, page },
    object({ items: array(item), _links: { type: 'object', additionalProperties: object({ href: string }) } }),
    ({ json }) => json._links.next?.href,
  ],
  Link: [{ limit, page }, array(item), ({ headers }) => /<([^>]+)>; rel="next"/.exec(headers.link)?.[1]],
};

describe.each([{}, { dynamic: true }, { records: 103 }])('paging under %j', (options) => {
  test.each(Object.keys(STYLES))('gives each record once and ends, by %s', async (style) => {
    const [query, schema, nextAfter] = STYLES[style];
    const spec = openapi({ '/x': get(schema, query) });
    spec.paths['/x'].get.responses[200].headers = { Link: { schema: string } };
    const call = await mocked(spec, options);
    const seen = [];
    for (let [url, pages] = ['/x?limit=25', 0]; url && pages < 12; pages++) {
      const answer = await call(url.replace(call.url, ''));
      seen.push(...(answer.text.match(/"id":"[^"]*"/g) ?? []));
      url = nextAfter(answer, seen);
    }
    expect([seen.length, new Set(seen).size]).toEqual([103, 103]);
  });

  test('goes back as well', async () => {
    const call = await mocked(
      openapi({ '/x': get(object({ data: array(item), has_more: boolean }), { limit, ending_before: string }) }),
      options,
    );
    const { data } = (await call('/x?limit=6')).json;
    expect((await call(`/x?limit=2&ending_before=${data[5].id}`)).json).toEqual({
      data: data.slice(3, 5),
      has_more: true,
    });
    expect((await call(`/x?limit=2&ending_before=${data[1].id}`)).json).toEqual({
      data: data.slice(0, 1),
      has_more: false,
    });
  });
});

describe('a generated record', () => {
  const Post = ref('Post');
  const uri = { ...string, format: 'uri' };
  const parameters = [inPath('id')];
  const writing = (sent) => ({
    post: { requestBody: sent && json(sent), responses: { 200: json(object({ data: Post })) } },
  });
  const spec = openapi(
    {
      '/posts': { ...get(array(Post)), ...writing(object({ title: string, category_id: integer })) },
      '/posts/{id}': { parameters, ...get(object({ found: Post, took: integer, cached: boolean })) },
      '/posts/{id}:cancel': { parameters, ...writing() },
      '/posts.info': get(Post, { post: integer }),
      '/categories/{id}': { parameters, ...get(ref('Category')) },
      '/blogs/{id}': { parameters, ...get(object({ id: integer, name: string })) },
    },
    {
      components: {
        schemas: {
          Category: object({ id: integer, name: string }),
          Post: object({
            id: integer,
            self: uri,
            blog: uri,
            title: string,
            slug: string,
            category: ref('Category'),
            status: { enum: ['draft', 'cancelled', 'published'] },
            cancelled_at: { ...time, nullable: true },
          }),
        },
      },
    },
  );

  test('links to itself and to others on the mock, and has a time only for what has happened', async () => {
    const call = await mocked(spec);
    const { json: posts } = await call('/posts');
    const follow = async (url) => (await call(url.replace(call.url, ''))).json;
    expect([(await follow(posts[4].self)).found, (await call('/posts.info?post=5')).json]).toEqual([
      posts[4],
      posts[4],
    ]);
    expect(await follow(posts[4].blog)).toHaveProperty('name');
    expect(posts.map(({ cancelled_at }) => cancelled_at !== null)).toEqual(
      posts.map(({ status }) => status === 'cancelled'),
    );
  });

  test('follows the title, the keys and the action of a request', async () => {
    const call = await mocked(spec);
    expect((await call('/posts', { body: { title: 'Hi there', category_id: 3 } })).json.data).toMatchObject({
      slug: 'hi-there',
      category: (await call('/categories/3')).json,
    });
    expect((await call('/posts/4:cancel', { method: 'POST' })).json.data).toEqual({
      ...(await call('/posts/4')).json.found,
      status: 'cancelled',
      cancelled_at: expect.any(String),
    });
  });
});

test('a search by POST pages by its body', async () => {
  const post = {
    requestBody: json(object({ NextToken: string, MaxResults: integer }, [])),
    responses: { 200: json(object({ Items: array(item), NextToken: string }, [])) },
  };
  const call = await mocked(openapi({ '/ListThings': { post } }));
  const { NextToken } = (await call('/ListThings', { body: { MaxResults: 100 } })).json;
  expect((await call('/ListThings', { body: { MaxResults: 100, NextToken } })).json).toEqual({
    Items: Array(3).fill(expect.anything()),
  });
});

describe('a written example', () => {
  const example = {
    results: [{ id: 'a', url: 'https://api.example.com/a' }],
    count: 40,
    next: 'https://api.example.com/v2/x?page=2',
  };

  test.each([true, false])(
    'is the first page, its links stay on the mock, and the next page is the last (schema: %s)',
    async (hasSchema) => {
      const schema = hasSchema ? object({ results: array(item), count: integer, next: nullable }) : undefined;
      const call = await mocked(openapi({ '/x': get(schema, hasSchema ? { page } : {}, { example }) }));
      expect((await call('/x?state=open')).json).toEqual({ ...example, next: `${call.url}/x?state=open&page=2` });
      expect((await call('/x?page=2')).json).toEqual({ results: [], count: 1, next: null });
    },
  );

  test('stays as it is for a cursor that means the start, and a link to another record keeps its path', async () => {
    const chapter = { id: 2, tags: ['a'], next: 'https://api.example.com/chapters/3' };
    const call = await mocked(
      openapi({
        '/x': get(undefined, { cursor: { ...string, default: '-1' } }, { example: [1, 2] }),
        '/chapters/{id}': { parameters: [inPath('id')], ...get(undefined, {}, { example: chapter }) },
      }),
    );
    expect([(await call('/x?cursor=-1')).json, (await call('/chapters/2')).json.next]).toEqual([
      [1, 2],
      `${call.url}/chapters/3`,
    ]);
  });

  test('of a Link header leads to the mock, under its prefix', async () => {
    const headers = {
      Link: {
        schema: string,
        example: '<https://api.example.com/r?page=2>; rel="next", <https://example.com/docs>; rel="help"',
      },
    };
    const call = await mocked({ '/shop': getting({ ...json(undefined, { example: [1] }), headers }) });
    expect((await call('/shop/x')).headers.link).toBe(
      `<${call.url}/shop/x?page=2>; rel="next", <https://example.com/docs>; rel="help"`,
    );
    expect(await call('/shop/x?page=2')).toMatchObject({
      json: [],
      headers: { link: '<https://example.com/docs>; rel="help"' },
    });
  });
});

describe('a text', () => {
  const described = (description, type = 'string') => ({ type, description });

  test.each([
    ['when', described('The day, as DD/MM/YYYY.'), /^\d\d\/(0\d|1[0-2])\/20\d\d$/],
    ['stamp', described('Formatted as yyyy-MM-dd HH:mm:ss'), /^20\d\d-\d\d-\d\d \d\d:\d\d:\d\d$/],
    ['seen', described('Milliseconds since the Unix epoch.', 'integer'), /^17\d{11}$/],
    ['flavour', described('One of `sweet` or `sour`.'), /^sweet$/],
    ['zone', described('The fare zone, e.g. "A1".'), /^A1$/],
    ['money', described('Three-letter ISO 4217 code.'), /^[A-Z]{3}$/],
    ['stars', described('From 7 to 9.', 'integer'), /^[7-9]$/],
    ['reach', { ...string, title: 'Email' }, /@example\.com$/],
    ['latency', string, /^\d+$/],
    ['date_of_birth', string, /^19\d\d-\d\d-\d\d$/],
    ['country', { ...string, maxLength: 2 }, /^(US|GB|DE|FR|CA|ES|AU|NL|JP|IT|PT|CH)$/],
  ])('for %s follows %j', async (name, schema, pattern) => {
    expect(String((await (await mocked(getting(json(object({ [name]: schema })))))('/x')).json[name])).toMatch(pattern);
  });

  test('suits its resource and its siblings', async () => {
    const station = object({
      id: integer,
      name: string,
      city: string,
      state: string,
      departureTime: time,
      arrivalTime: time,
    });
    for (const { name, city, state, departureTime, arrivalTime } of (
      await (
        await mocked(openapi({ '/stations': get(array(station)) }))
      )('/stations')
    ).json) {
      expect([name.startsWith(city), /^[A-Z]/.test(state)]).toEqual([true, true]);
      expect((Date.parse(arrivalTime) - Date.parse(departureTime)) / 3_600_000).toSatisfy(
        (hours) => hours > 0 && hours < 12,
      );
    }
  });
});

describe('pictures', () => {
  test('are served by the mock under the name that the client used, to any page, and differ', async () => {
    const call = await mocked(BLOG, { token: 'guarded' });
    const urls = (await call('/articles?limit=5')).json.articles.map(({ author }) => author.avatarUrl);
    const answers = await Promise.all(urls.map((url) => fetch(url, { headers: { origin: 'http://page.test' } })));
    expect(answers.map(({ headers }) => headers.get('content-type'))).toEqual(Array(5).fill('image/png'));
    expect(new Set(await Promise.all(answers.map((answer) => answer.text()))).size).toBe(5);

    const avatarUnder = async (host) => (await call('/authors/1', { headers: { host } })).json.data.avatarUrl;
    expect(await avatarUnder('mock:80')).toMatch(/^http:\/\/mock:80\/__troth\/media\/avatar-/);
    expect(await avatarUnder('a"b')).toMatch(/^http:\/\/localhost\//);
  });

  test('a documented PDF is one', async () => {
    const call = await mocked(getting({ ...empty, content: { 'application/pdf': {} } }));
    expect((await call('/x')).text).toMatch(/^%PDF-1\.4.*%%EOF\n$/s);
  });
});
