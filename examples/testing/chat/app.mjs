// The provider: a login, and a room on a WebSocket. `directory` stands for a service that it depends on.
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { WebSocketServer } from 'ws';

const CORS = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'content-type' };

export function createChat({ directory }) {
  const [users, history] = [new Map(), []];

  async function logIn(request) {
    const { name, password } = (await json(request).catch(() => undefined)) ?? {};
    if (!(await directory.accepts(name, password))) return [401, { message: 'Wrong name or password.' }];
    const ticket = randomUUID();
    users.set(ticket, name);
    return [200, { ticket }];
  }

  const server = createServer(async (request, response) => {
    if (request.method === 'OPTIONS') return response.writeHead(204, CORS).end();
    const [status, body] = request.url === '/login' ? await logIn(request) : [404, { message: 'No such path.' }];
    response.writeHead(status, { ...CORS, 'content-type': 'application/json' }).end(JSON.stringify(body));
  });

  const room = new WebSocketServer({ server, path: '/room' });
  function say(name, text) {
    history.push(`${name}: ${text}`);
    for (const client of room.clients) client.send(history.at(-1));
  }
  room.on('connection', (socket, { url }) => {
    const name = users.get(new URL(url, 'http://chat').searchParams.get('ticket'));
    if (name) socket.on('message', (text) => say(name, text));
    else socket.close(1008);
  });

  return { server, history, say };
}
