// The code under test: a small client of the shop that tries once more when a connection fails.
exports.shopClient = (url, send = fetch) => {
  async function call(path, init, tries = 2) {
    const headers = { 'X-Token': 'test', 'Content-Type': 'application/json' };
    const response = await send(url + path, { ...init, headers }).catch((error) => {
      if (tries === 1) throw error;
    });
    if (!response) return call(path, init, tries - 1);
    const body = await response.json();
    if (!response.ok) throw new Error(body.message);
    return body;
  }
  return {
    isPaid: async (id) => (await call(`/orders/${id}`)).status !== 'placed',
    list: () => call('/orders'),
    order: (name, quantity) =>
      call('/orders', {
        method: 'POST',
        body: JSON.stringify({ customer: { name, email: 'buyer@example.com' }, lines: [{ productId: 11, quantity }] }),
      }),
  };
};
