// The logic of the sample provider for specs/shop.yaml: a function from a request to a response.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const PRODUCTS = [
  { id: 11, name: 'Rye loaf', sku: 'BRD-1001', price: 4.5, inStock: true },
  { id: 12, name: 'Smoked tea', sku: 'TEA-2040', price: 6.25, inStock: true },
  { id: 13, name: 'Quince jam', sku: 'JAM-3300', price: 5.99, inStock: false },
];
const STATUSES = ['placed', 'paid', 'shipped'];

const refuse = (status, code, message) => ({ status, body: { code, message } });
const productOf = (line) => PRODUCTS.find(({ id }) => id === line?.productId);
const isNote = (note) => note === undefined || note === null || (typeof note === 'string' && note.length <= 200);

/** The tables, in memory or in a JSON file that tests may fill with fixtures. */
function openDatabase(path) {
  const memory = { orders: [], lastId: 100 };
  return {
    read: () => (path && existsSync(path) ? { ...memory, ...JSON.parse(readFileSync(path, 'utf8')) } : memory),
    write(tables) {
      if (!path) return;
      writeFileSync(`${path}.new`, JSON.stringify(tables));
      renameSync(`${path}.new`, path);
    },
  };
}

function placeOrder(tables, { customer, lines, note = null }) {
  const isLine = (line) =>
    productOf(line) && Number.isInteger(line.quantity) && line.quantity >= 1 && line.quantity <= 99;
  if (!customer?.name || !/.@./.test(customer.email) || !isNote(note))
    return refuse(400, 'invalid', 'An order needs a customer.');
  if (!Array.isArray(lines) || lines.length === 0 || !lines.every(isLine))
    return refuse(400, 'invalid', 'Each line needs a known product and a quantity.');
  const cents = lines.reduce((sum, line) => sum + Math.round(productOf(line).price * 100) * line.quantity, 0);
  const order = {
    id: ++tables.lastId,
    total: cents / 100,
    status: 'placed',
    createdAt: new Date().toISOString(),
    customer: { name: customer.name, email: customer.email },
    lines: lines.map(({ productId, quantity }) => ({ productId, quantity })),
    note,
  };
  tables.orders.push(order);
  return { status: 201, headers: { location: `/orders/${order.id}` }, body: order };
}

function onOrder(tables, method, id, { status, note, ...unknown }) {
  const order = tables.orders.find((next) => next.id === id);
  if (!order) return refuse(404, 'not_found', 'There is no such order.');
  if (method === 'DELETE') {
    tables.orders.splice(tables.orders.indexOf(order), 1);
    return { status: 204 };
  }
  if (method === 'PATCH') {
    if (Object.keys(unknown).length > 0 || !isNote(note) || !STATUSES.includes(status ?? order.status))
      return refuse(400, 'invalid', 'Only the status and the note can change.');
    Object.assign(order, { status: status ?? order.status, note: note === undefined ? order.note : note });
  }
  return { status: 200, body: order };
}

/** With `requireLogin`, only a token from POST /sessions is accepted; without it, any token is. */
export function createShop({ requireLogin = false, databasePath } = {}) {
  const database = openDatabase(databasePath);
  const tokens = new Set();
  function route(tables, { method, url: { pathname, searchParams }, token, body }) {
    const limit = Number(searchParams.get('limit') ?? 20);
    const id = /^\/orders\/(\d+)$/.exec(pathname)?.[1];
    if (method === 'GET' && pathname === '/products') return { status: 200, body: PRODUCTS.slice(0, limit) };
    if (method === 'POST' && pathname === '/sessions') {
      if (body.password !== 'open-sesame') return refuse(401, 'unauthorized', 'The password is wrong.');
      return { status: 200, body: { token: [...tokens.add(randomUUID())].at(-1) } };
    }
    if (!token || (requireLogin && !tokens.has(token))) return refuse(401, 'unauthorized', 'Log in first.');
    if (method === 'POST' && pathname === '/orders') return placeOrder(tables, body);
    if (method === 'GET' && pathname === '/orders') {
      const orders = tables.orders.filter(({ status }) => status === (searchParams.get('status') ?? status));
      return { status: 200, headers: { 'x-total-count': orders.length }, body: orders.slice(0, limit) };
    }
    return id && /^(GET|PATCH|DELETE)$/.test(method)
      ? onOrder(tables, method, Number(id), body)
      : refuse(404, 'not_found', 'There is no such route.');
  }
  return (request) => {
    const tables = database.read();
    const response = route(tables, request);
    if (request.method !== 'GET') database.write(tables);
    return structuredClone(response);
  };
}
