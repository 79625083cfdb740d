// The logic of the sample provider for specs/shop.yaml: a function from a request to a response.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { isLogin, isNewOrder, isOrderChange, isStatus, isWholeText } from './shop-rules.mjs';

const PRODUCTS = [
  { id: 11, name: 'Rye loaf', sku: 'BRD-1001', price: 4.5, inStock: true },
  { id: 12, name: 'Smoked tea', sku: 'TEA-2040', price: 6.25, inStock: true },
  { id: 13, name: 'Quince jam', sku: 'JAM-3300', price: 5.99, inStock: false },
];

const refuse = (status, code, message) => ({ status, body: { code, message } });
const productOf = (line) => PRODUCTS.find(({ id }) => id === line?.productId);
const invalid = (message) => refuse(400, 'invalid', message);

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

function placeOrder(tables, body) {
  if (!isNewOrder(body)) return invalid('An order needs a customer, and lines with a product and a quantity.');
  const { customer, lines, note = null } = body;
  if (!lines.every(productOf)) return invalid('There is no such product.');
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

function onOrder(tables, method, id, body) {
  if (!isWholeText(id, 1)) return invalid('The id of an order is a whole number.');
  const order = tables.orders.find((next) => next.id === Number(id));
  if (!order) return refuse(404, 'not_found', 'There is no such order.');
  if (method === 'DELETE') {
    tables.orders.splice(tables.orders.indexOf(order), 1);
    return { status: 204 };
  }
  if (method === 'PATCH') {
    if (!isOrderChange(body)) return invalid('Only the status and the note can change.');
    Object.assign(order, body);
  }
  return { status: 200, body: order };
}

/**
 * With `requireLogin`, only a token from POST /sessions is accepted. Without it any token is, as by Troth's mock, unless it
 * says that it is wrong.
 */
export function createShop({ requireLogin = false, databasePath } = {}) {
  const database = openDatabase(databasePath);
  const tokens = new Set();
  const isToken = (token) => (requireLogin ? tokens.has(token) : !!token && !token.includes('wrong'));
  function list(records, limit) {
    if (!isWholeText(limit, 1, 100)) return invalid('The limit is a number from 1 to 100.');
    return { status: 200, headers: { 'x-total-count': records.length }, body: records.slice(0, Number(limit)) };
  }
  function route(tables, { method, url: { pathname, searchParams }, token, body }) {
    const [limit, wanted] = [searchParams.get('limit') ?? '20', searchParams.get('status')];
    const id = /^\/orders\/([^/]+)$/.exec(pathname)?.[1];
    if (method === 'GET' && pathname === '/products') return list(PRODUCTS, limit);
    if (method === 'POST' && pathname === '/sessions') {
      if (!isLogin(body)) return invalid('Give an email address and a password.');
      if (body.password !== 'open-sesame') return refuse(401, 'unauthorized', 'The password is wrong.');
      return { status: 200, body: { token: [...tokens.add(randomUUID())].at(-1) } };
    }
    if (!isToken(token)) return refuse(401, 'unauthorized', 'Log in first.');
    if (method === 'POST' && pathname === '/orders') return placeOrder(tables, body);
    if (method === 'GET' && pathname === '/orders') {
      if (wanted !== null && !isStatus(wanted)) return invalid('There is no such status.');
      return list(
        tables.orders.filter(({ status }) => status === (wanted ?? status)),
        limit,
      );
    }
    return id && /^(GET|PATCH|DELETE)$/.test(method)
      ? onOrder(tables, method, id, body)
      : refuse(404, 'not_found', 'There is no such route.');
  }
  return (request) => {
    const tables = database.read();
    const response = route(tables, request);
    if (request.method !== 'GET') database.write(tables);
    return structuredClone(response);
  };
}
