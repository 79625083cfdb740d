// Logs in once, and sends the token with every request.
import { before, beforeAll } from 'troth/hooks';

beforeAll(async (transactions) => {
  const [{ protocol, host, port }] = transactions;
  const response = await fetch(`${protocol}//${host}:${port}/sessions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ email: 'ada@example.com', password: 'open-sesame' }),
  });
  const { token } = await response.json();
  for (const { request } of transactions) request.headers['X-Token'] = token;
});

// Naming an error status runs its transaction, which is skipped otherwise.
before('listOrders > 401', ({ request }) => {
  request.headers['X-Token'] = 'expired';
});
