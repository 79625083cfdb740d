// What cannot be inferred of specs/shop.yaml. Serve it with --stateful, which does the rest.
const refuse = (status, message) => ({ response: { status, body: { message } } });

export default {
  initial: { logins: 0 },
  operations: {
    logIn(state, { body }) {
      if (body.password !== 'open-sesame') return refuse(401, 'The password is wrong.');
      const logins = state.logins + 1;
      return { state: { logins }, response: { body: { token: `token-${logins}` } } };
    },
    updateOrder(_state, { params, body }, records) {
      const isUnpaid = records('orders').get(params.orderId)?.status === 'placed';
      if (isUnpaid && body.status === 'shipped') return refuse(400, 'Pay first.');
    },
  },
};
