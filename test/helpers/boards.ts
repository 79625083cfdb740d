// A provider of boards with cards, for two users. Each bug has a name, and so has each sound way to differ.
import { setTimeout as sleep } from 'node:timers/promises';
import { verify } from '../../src/index.js';
import { empty, inPath, integer, json, object, openapi, provider, string } from './index.js';

const name = { type: 'string', minLength: 1, maxLength: 40 };
const size = { ...integer, minimum: 1, maximum: 100 };
const STATUSES = ['draft', 'review', 'done'];
const NEW_BOARD = object(
  { name, note: name, rank: { ...integer, minimum: 0, maximum: 500 }, tags: { type: 'array', items: name } },
  ['name'],
);
const BOARD = object(
  { id: integer, ...NEW_BOARD.properties, ownerId: integer, color: string, status: { ...string, enum: STATUSES } },
  ['id'],
);
const NEW_CARD = object({ title: name });
const CARD = object({ id: integer, title: name });

const PAGING = {
  offset: { offset: { ...integer, minimum: 0 }, limit: size },
  page: { page: { ...integer, minimum: 1 }, per_page: size },
  'page from 0': { page: { ...integer, minimum: 0 }, per_page: size },
  cursor: { cursor: string, limit: size },
  link: { page: { ...integer, minimum: 1 } },
};

export function boardsSpec(paging = 'offset') {
  const answering = (status, schema) => ({ responses: { [status]: schema ? json(schema) : empty, default: empty } });
  const taking = (sent, status, shown) => ({
    requestBody: { required: true, ...json(sent) },
    ...answering(status, shown),
  });
  const query = {
    ...PAGING[paging],
    name: string,
    min_rank: integer,
    q: string,
    sort: { ...string, enum: ['name', '-name', 'rank'] },
  };
  const page = object({ data: { type: 'array', items: BOARD }, total: integer, next_cursor: string }, ['data']);
  const parameters = [inPath('boardId')];
  const paths = {
    '/boards': {
      get: {
        parameters: Object.entries(query).map(([key, schema]) => ({ name: key, in: 'query', schema })),
        ...answering(200, page),
      },
      post: taking(NEW_BOARD, 201, BOARD),
    },
    '/boards/{boardId}': {
      parameters,
      get: answering(200, BOARD),
      put: taking(NEW_BOARD, 200, BOARD),
      patch: taking({ ...NEW_BOARD, required: undefined }, 200, BOARD),
      delete: answering(204),
    },
    '/boards/{boardId}/approve': { parameters, post: answering(200, BOARD) },
    '/boards/{boardId}/submit': { parameters, post: answering(200, BOARD) },
    '/boards/{boardId}/cards': {
      parameters,
      get: answering(200, { type: 'array', items: CARD }),
      post: taking(NEW_CARD, 201, CARD),
    },
    '/boards/{boardId}/cards/{cardId}': {
      parameters: [...parameters, inPath('cardId')],
      get: answering(200, CARD),
      delete: answering(204),
    },
  };
  return {
    ...openapi(paths),
    security: [{ key: [] }],
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
  };
}

export const USERS = { auth: { key: 'key-of-alice' }, otherAuth: { key: 'key-of-bobby' } };
const IDS = { 'key-of-alice': 1, 'key-of-bobby': 2 };

function listed(boards, query, has, paging) {
  const sort = query.get('sort')?.replace(has('descending-ignored') ? '-' : '', '');
  const field = sort?.replace('-', '');
  const keyOf = (board) => (has('numbers-sorted-as-text') ? String(board[field]) : (board[field] ?? 0));
  const sorted = (some) =>
    field ? some.toSorted((a, b) => (keyOf(a) > keyOf(b) ? 1 : -1) * (sort[0] === '-' ? -1 : 1)) : some;
  const meets = (board) =>
    (!query.has('name') || has('filter-ignored') || board.name === query.get('name')) &&
    (!query.has('min_rank') || board.rank >= Number(query.get('min_rank')) !== has('range-reversed')) &&
    (!query.has('q') || has('search-ignored') || (!has('search-finds-nothing') && board.name.includes(query.get('q'))));
  const all = has('sorted-after-cutting') ? boards.filter(meets) : sorted(boards.filter(meets));

  const length = Number(query.get('limit') ?? query.get('per_page') ?? 10);
  const number = paging === 'page from 0' ? Number(query.get('page') ?? 0) : Number(query.get('page') ?? 1) - 1;
  const asked = Number(query.get('offset') ?? query.get('cursor')?.slice(1) ?? number * length) || 0;
  const start = asked && asked + Number(has('page-skips')) - Number(has('page-repeats'));
  const data = sorted(all.slice(start, start + length));
  const hasMore = asked + length < all.length;
  const total = has('total-unfiltered') ? boards.length : has('total-of-page') ? data.length : all.length;
  const next = new URLSearchParams({ ...Object.fromEntries(query), page: number + 2 });
  return [
    200,
    { data, total, ...(paging === 'cursor' && hasMore && { next_cursor: `c${asked + length}` }) },
    paging === 'link' && hasMore ? { link: `<https://elsewhere.test/boards?${next}>; rel="next"` } : {},
  ];
}

export async function boards(traits = [], paging = 'offset') {
  const has = (trait) => traits.includes(trait);
  const records = new Map([1, 2].map((id) => [id, { id, name: `was here ${id}`, ownerId: id, status: 'draft' }]));
  const [cards, before] = [new Map(), structuredClone(records)];
  let lastId = 50;

  const isValid = (body, isPart) =>
    (isPart && body.name === undefined) || (typeof body.name === 'string' && body.name.length <= 40);
  const isTaken = (body, id) => [...records.values()].some((board) => board.name === body.name && board.id !== id);
  const forged = (body) => ['ownerId', 'status', 'color'].filter((field) => has(`sets-${field}`) && field in body);
  const written = (body) =>
    Object.fromEntries(
      [...Object.keys(NEW_BOARD.properties), ...forged(body)]
        .filter((field) => field in body)
        .map((field) => [field, body[field]]),
    );

  async function createBoard(body, ownerId) {
    const board = { id: ++lastId, ownerId, status: 'draft', color: 'grey', ...written(body) };
    if (isTaken(body) && has('refused-create-stores')) records.set(board.id, board);
    if (isTaken(body, board.id)) return [400, { name: ['A board with this name already exists.'] }];
    if (has('race-duplicate')) await sleep(10);
    return [201, records.set(board.id, board).get(board.id)];
  }

  async function update(board, method, body) {
    if (has('refused-write-changes') && body.note) board.note = body.note;
    if (isTaken(body, board.id)) return [409];
    const { id, ownerId, status, color } = board;
    const next = {
      ...(method === 'PUT' && !has('put-keeps') ? { id, ownerId, status, color } : board),
      ...written(body),
    };
    if (has('put-appends') && method === 'PUT' && body.tags) next.tags = [...(board.tags ?? []), ...body.tags];
    if (has('race-lost-update')) await sleep(10);
    return [200, records.set(id, next).get(id)];
  }

  async function act(board, action) {
    const from = action === 'submit' ? 0 : 1;
    if (board.status !== STATUSES[from]) return [409];
    if (has('race-acts-twice')) await sleep(10);
    if (has('approval-crashes') && from === 1) return [500];
    const next = { ...board, status: STATUSES[from + 1] };
    if (!(has('approval-is-lost') && from === 1) && records.has(board.id)) records.set(board.id, next);
    return [200, next];
  }

  function onCards(board, method, cardId, body) {
    const own = [...cards.values()].filter(({ boardId }) => boardId === board.id || has('lists-all-cards'));
    if (method === 'POST')
      return [201, cards.set(++lastId, { id: lastId, title: body.title, boardId: board.id }).get(lastId)];
    if (!cardId) return [200, own];
    const card = cards.get(Number(cardId));
    if (!card || (card.boardId !== board.id && !has('wrong-parent'))) return [404];
    return method === 'GET' ? [200, card] : cards.delete(card.id) && [204];
  }

  async function answer({ method, url, headers, body: text }) {
    const { pathname, searchParams: query } = new URL(url, 'http://provider');
    const [, , id, part, cardId] = pathname.split('/');
    const [user, body] = [IDS[headers['x-key']], text ? JSON.parse(text) : {}];
    const isOpen = (to) => has('shared') || has(`other-${to}`) || (has('read-by-all') && /reads|lists/.test(to));
    if (!user) return [401];
    if (/^(PUT|POST|PATCH)$/.test(method) && !part && !isValid(body, method === 'PATCH')) return [400];
    if (!id && method === 'POST') return createBoard(body, user);
    if (!id)
      return listed(
        [...records.values()].filter(({ ownerId }) => ownerId === user || isOpen('lists')),
        query,
        has,
        paging,
      );

    const board = records.get(Number(id));
    const use =
      part === 'cards'
        ? method === 'POST'
          ? 'adds'
          : 'cards'
        : part
          ? 'acts'
          : ({ GET: 'reads', DELETE: 'deletes', PUT: 'puts' }[method] ?? 'patches');
    if (!board) return [404];
    if (board.ownerId !== user && !isOpen(use)) return [has('ignores-others') && use === 'deletes' ? 204 : 403];
    if (part) return part === 'cards' ? onCards(board, method, cardId, body) : act(board, part);
    if (method === 'GET') return [200, board];
    if (method !== 'DELETE') return update(board, method, body);
    for (const card of cards.values()) if (card.boardId === board.id) cards.delete(card.id);
    return records.delete(board.id) && [204];
  }

  const server = await provider((request) => answer(request).catch(() => [400]));
  return { ...server, records, before, spec: boardsSpec(paging) };
}

/** The provider checks few constraints, so only the probes judge it. */
const OF_SINGLE_CASES = ['accepts-invalid', 'coerces-types', 'rejects-valid', 'wrong-response', 'model-mismatch'];
export const PROBING = {
  explore: true,
  seed: 1,
  maxCases: 25,
  check: Object.fromEntries(OF_SINGLE_CASES.map((check) => [check, 'off'])),
};

export const probe = ({ spec, url }, options = {}) =>
  verify(spec, url, { ...PROBING, ...USERS, ...options, check: { ...PROBING.check, ...options.check } });
