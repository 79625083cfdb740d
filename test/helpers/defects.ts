// Faults to seed into the sample provider: the route, the place that a report must name, and the change.
const set = (field, value) => (response) => Object.assign(response.body, { [field]: value });
const drop = (field) => (response) => delete response.body[field];
const header = (name, value) => (response) =>
  value ? Object.assign(response.headers, { [name]: value }) : delete response.headers[name];
const inside = (pick, change) => (response) => change({ body: pick(response.body) });
const [ORDER, ORDERS, PRODUCTS] = [/^GET \/orders\/\d+/, /^GET \/orders$/, /^GET \/products/];

export const DEFECTS = [
  [ORDER, 'body /total', set('total', '12.5')],
  [ORDER, 'body /total', set('total', -1)],
  [ORDER, 'body /total', set('total', null)],
  [ORDER, 'body /id', set('id', 1.5)],
  [ORDER, 'body /id', drop('id')],
  [ORDER, 'body /status', set('status', 'PAID')],
  [ORDER, 'body /createdAt', set('createdAt', '2025-03-14 09:30')],
  [ORDER, 'body /createdAt', set('createdAt', 1_741_944_600)],
  [ORDER, 'body /note', set('note', 'n'.repeat(201))],
  [ORDER, 'body /voucher', set('voucher', 'leaked')],
  [ORDER, 'body /lines', set('lines', [])],
  [ORDER, 'body /lines', set('lines', {})],
  [ORDER, 'body /lines/0/quantity', inside(({ lines }) => lines[0], drop('quantity'))],
  [ORDER, 'body /lines/0/quantity', inside(({ lines }) => lines[0], set('quantity', 100))],
  [ORDER, 'body /customer/email', inside(({ customer }) => customer, set('email', 'nobody'))],
  [ORDER, 'body /customer/passwordHash', inside(({ customer }) => customer, set('passwordHash', 'x'))],
  [ORDER, 'header Content-Type', header('content-type', 'text/html')],
  [ORDER, 'header Content-Type', header('content-type')],
  [ORDER, 'body +not valid JSON', (response) => Object.assign(response, { body: Buffer.from('{"id":') })],
  [ORDERS, 'header X-Total-Count', header('x-total-count')],
  [ORDERS, 'header X-Total-Count', header('x-total-count', 'many')],
  [ORDERS, 'body +expected array', (response) => Object.assign(response, { body: { items: response.body } })],
  [PRODUCTS, 'body /2/sku', inside((products) => products[2], set('sku', 'jam'))],
  [PRODUCTS, 'body /1/price', inside((products) => products[1], set('price', 6.255))],
  [PRODUCTS, 'body /0/inStock', inside((products) => products[0], set('inStock', 'true'))],
  [PRODUCTS, 'body /0/name', inside((products) => products[0], set('name', ''))],
  [/^POST \/orders/, 'header Location', header('location')],
  [/^POST \/orders/, 'status +200 is not documented', (response) => Object.assign(response, { status: 200 })],
  [/^PATCH/, 'body /customer', drop('customer')],
  [/^DELETE/, 'status .*500', (response) => Object.assign(response, { status: 500 })],
  [/^POST \/sessions/, 'body /token', drop('token')],
];

export const tamperWith =
  (route, defect) =>
  (response, { method, url }) =>
    route.test(`${method} ${url.pathname}`) && response.status !== 404 && defect(response);
