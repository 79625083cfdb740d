// @vitest-environment happy-dom
import { testClients, testPage } from './helpers/intercepting.js';

testClients(['fetch', 'node:http', 'axios over XHR']);
testPage();
