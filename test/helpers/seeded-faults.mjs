// Faults to seed into the sample provider, one at a time. No example of the spec reaches any of them.
// Each is [name, the check that must catch it, what it puts around the shop's logic].
const ERROR = { code: 'error', message: 'No.' };
const routeOf = ({ method, url }) => `${method} ${url.pathname.replace(/^\/orders\/.+/, '/orders/{}')}`;
const on = (route, handle) => (shop) => (request) =>
  routeOf(request) === route ? handle(request, shop) : shop(request);
const [CREATE, LIST, READ, UPDATE, DELETE] = [
  'POST /orders',
  'GET /orders',
  'GET /orders/{}',
  'PATCH /orders/{}',
  'DELETE /orders/{}',
];

const holds = (test, ...given) => {
  try {
    return test(...given);
  } catch {
    return false;
  }
};
/** Answers with this status where the test holds. */
const answers = (route, status, test) =>
  on(route, (request, shop) => (holds(test, request.body, request) ? { status, body: ERROR } : shop(request)));
/** Repairs a request that the shop would refuse. */
const tolerates = (route, test, repair) =>
  on(route, (request, shop) => {
    if (holds(test, request.body, request)) repair(request.body, request);
    return shop(request);
  });
const rewrites = (route, change) =>
  on(route, (request, shop) => {
    const response = shop(request);
    return change(response, request) ?? response;
  });
const line = (body) => body.lines[0];
const query = ({ url }, name) => url.searchParams.get(name);

export const SEEDED_FAULTS = [
  ['crashes at the largest quantity', 'server-error', answers(CREATE, 500, (body) => line(body).quantity === 99)],
  [
    'crashes on a name that is not ASCII',
    'server-error',
    answers(CREATE, 500, (body) => /[^ -~]/.test(body.customer.name)),
  ],
  ['crashes on a null note', 'server-error', answers(UPDATE, 500, (body) => body.note === null)],
  ['crashes on one status', 'server-error', answers(LIST, 500, (_, request) => query(request, 'status') === 'shipped')],
  ['crashes on a quote', 'server-error', answers(CREATE, 500, (body) => body.note.includes("'"))],
  [
    'crashes on a voucher with two lines',
    'server-error',
    answers(CREATE, 500, (body) => typeof body.voucher === 'string' && body.lines.length > 1),
  ],
  [
    'crashes on a null note with a status',
    'server-error',
    answers(UPDATE, 500, (body) => body.note === null && body.status === 'shipped'),
  ],
  ['crashes on malformed JSON', 'server-error', answers(CREATE, 500, (_, { source }) => source.startsWith('{{'))],
  [
    'crashes with no customer',
    'server-error',
    answers(CREATE, 500, (body) => Array.isArray(body.lines) && !('customer' in body)),
  ],
  [
    'crashes on an id that is no number',
    'server-error',
    answers(READ, 500, (_, { url }) => /\/[a-z]+$/.test(url.pathname)),
  ],
  [
    'crashes on an unknown id',
    'server-error',
    rewrites(DELETE, ({ status }) => (status === 404 ? { status: 500, body: ERROR } : undefined)),
  ],
  ['refuses the longest note', 'rejects-valid', answers(CREATE, 400, (body) => body.note.length === 200)],
  ['counts the bytes of a note', 'rejects-valid', answers(CREATE, 400, (body) => Buffer.byteLength(body.note) > 200)],
  ['refuses an empty note', 'rejects-valid', answers(UPDATE, 400, (body) => body.note === '')],
  [
    'refuses the largest limit',
    'rejects-valid',
    answers('GET /products', 400, (_, request) => query(request, 'limit') === '100'),
  ],
  ['refuses one status', 'rejects-valid', answers(UPDATE, 400, (body) => body.status === 'shipped')],
  ['needs the optional status', 'rejects-valid', answers(UPDATE, 400, (body) => !body.status)],
  [
    'takes a quantity of 100',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => line(body).quantity === 100,
      (body) => line(body).quantity--,
    ),
  ],
  [
    'takes a quantity of 0',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => line(body).quantity === 0,
      (body) => line(body).quantity++,
    ),
  ],
  [
    'takes a fraction',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => line(body).quantity % 1 > 0,
      (body) => (line(body).quantity = 1),
    ),
  ],
  [
    'takes a line with no quantity',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => line(body).productId && !('quantity' in line(body)),
      (body) => (line(body).quantity = 1),
    ),
  ],
  [
    'takes no lines',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => body.lines.length === 0,
      (body) => body.lines.push({ productId: 11, quantity: 1 }),
    ),
  ],
  [
    'checks only the first line',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => typeof body.lines[1] === 'string' && Array.isArray(body.lines),
      (body) => body.lines.pop(),
    ),
  ],
  [
    'takes any email',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => !body.customer.email.includes('@'),
      (body) => (body.customer.email += '@example.com'),
    ),
  ],
  [
    'takes an empty name',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => body.customer.name === '',
      (body) => (body.customer.name = 'A'),
    ),
  ],
  [
    'takes more of a customer',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body) => Object.keys(body.customer)[2] === 'unlistedField',
      (body) => delete body.customer.unlistedField,
    ),
  ],
  [
    'takes a longer note',
    'accepts-invalid',
    tolerates(
      UPDATE,
      (body) => body.note.length > 200,
      (body) => (body.note = 'cut'),
    ),
  ],
  [
    'takes an unknown status',
    'accepts-invalid',
    tolerates(
      LIST,
      (_, request) => query(request, 'status') === 'unlisted',
      (_, { url }) => url.searchParams.delete('status'),
    ),
  ],
  [
    'takes a limit of 0',
    'accepts-invalid',
    tolerates(
      LIST,
      (_, request) => query(request, 'limit') === '0',
      (_, { url }) => url.searchParams.delete('limit'),
    ),
  ],
  [
    'takes any media type',
    'accepts-invalid',
    tolerates(
      CREATE,
      (body, { source }) => body === undefined && JSON.parse(source),
      (_, request) => (request.body = JSON.parse(request.source)),
    ),
  ],
  [
    'takes a quantity as text',
    'coerces-types',
    tolerates(
      CREATE,
      (body) => /^\d+$/.test(line(body).quantity),
      (body) => (line(body).quantity *= 1),
    ),
  ],
  [
    'needs no token to delete',
    'ignores-credentials',
    tolerates(
      DELETE,
      (_, { token }) => !token,
      (_, request) => (request.token = 'any'),
    ),
  ],
  [
    'takes any token to list',
    'ignores-credentials',
    tolerates(
      LIST,
      (_, { token }) => token,
      (_, request) => (request.token = 'any'),
    ),
  ],
  [
    'deletes what is not there',
    'finds-unknown-id',
    rewrites(DELETE, ({ status }) => (status === 404 ? { status: 204 } : undefined)),
  ],
  [
    'answers 403 for no token',
    'undocumented-status',
    rewrites(READ, ({ status, body }) => (status === 401 ? { status: 403, body } : undefined)),
  ],
  [
    'answers 422 for 400',
    'undocumented-status',
    rewrites(CREATE, ({ status, body }) => (status === 400 ? { status: 422, body } : undefined)),
  ],
  [
    'has another body for 404',
    'wrong-response',
    rewrites(READ, ({ status }) => (status === 404 ? { status, body: { error: 'no' } } : undefined)),
  ],
  [
    'gives the voucher back',
    'wrong-response',
    rewrites(
      CREATE,
      ({ status, body }, request) => void (status === 201 && Object.assign(body, { voucher: request.body.voucher })),
    ),
  ],
  [
    'does not store the note',
    'model-mismatch',
    rewrites(READ, ({ status, body }) => void (status === 200 && Object.assign(body, { note: null }))),
  ],
  [
    'cuts a long note',
    'model-mismatch',
    tolerates(
      CREATE,
      (body) => body.note.length === 200,
      (body) => (body.note = body.note.slice(0, 100)),
    ),
  ],
  [
    'answers an update and does not keep it',
    'model-mismatch',
    on(UPDATE, (request, shop) => {
      const before = shop({ ...request, method: 'GET' }).body;
      const response = shop(request);
      if (response.status === 200) shop({ ...request, body: { status: before.status, note: before.note } });
      return response;
    }),
  ],
  [
    'clears the note on an update',
    'model-mismatch',
    tolerates(
      UPDATE,
      (body) => body.status && !('note' in body),
      (body) => (body.note = null),
    ),
  ],
  [
    'keeps what is deleted',
    'model-mismatch',
    on(DELETE, (request, shop) => {
      const found = shop({ ...request, method: 'GET' });
      return found.status === 200 ? { status: 204 } : found;
    }),
  ],
  [
    'lists what is deleted',
    'model-mismatch',
    (shop) => {
      let last = [];
      return (request) => {
        const before = routeOf(request) === DELETE && shop({ ...request, method: 'GET' });
        if (before?.status === 200) last = [before.body];
        const response = shop(request);
        if (routeOf(request) === LIST && response.status === 200 && !request.url.search) response.body.push(...last);
        return response;
      };
    },
  ],
  ['lists nothing', 'model-mismatch', rewrites(LIST, ({ status, body }) => void (status === 200 && body.splice(0)))],
  [
    'ignores the status filter',
    'model-mismatch',
    tolerates(
      LIST,
      (_, request) => /^(placed|paid|shipped)$/.test(query(request, 'status')),
      (_, { url }) => url.searchParams.delete('status'),
    ),
  ],
  [
    'ignores the limit',
    'model-mismatch',
    tolerates(
      LIST,
      (_, request) => query(request, 'limit') === '1',
      (_, { url }) => url.searchParams.delete('limit'),
    ),
  ],
];
