// What the provider's team writes. Each run has a process of its own, so these variables are that run's alone.
import assert from 'node:assert/strict';
import { scenario } from 'troth';
import { createChat } from './app.mjs';

const asked = [];
let chat;

function start(port, verdict) {
  function accepts(name) {
    asked.push(name);
    return verdict;
  }
  chat = createChat({ directory: { accepts } });
  chat.server.listen(port, '127.0.0.1');
}

export default [
  scenario('the login succeeds', {
    setup: ({ port }) => start(port, true),
    teardown: () => assert.equal(asked.length, 1, 'the client must log in once'),
  }),
  scenario('the login fails', {
    setup: ({ port }) => start(port, false),
    teardown: () => assert.equal(asked.length, 1, 'the client must not retry a wrong password'),
  }),
  scenario('Grace is in the room', {
    setup: ({ port }) => start(port, true),
    steps: [({ params }) => chat.say('Grace', params.text)],
    teardown: () => ({ history: chat.history }),
  }),
];
