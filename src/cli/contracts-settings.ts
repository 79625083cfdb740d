import { DEFAULT_FOLDER } from '../contracts/open.js';
import { list, number, text, toggle } from './settings.js';
import { specSettings } from './shared-settings.js';

export const contractsSettings = {
  store: text('folder-or-url', `a folder, or the URL of a Pact Broker (default: ${DEFAULT_FOLDER})`),
  appVersion: text('version', "the application's version, such as its commit"),
  branch: text('branch', 'publish: the branch of that version'),
  onChange: text('command', 'publish: run this for each pact whose content is new'),
  webhook: text('url', 'publish: POST to this for each such pact'),
  tag: list('tag', 'publish to a broker: tag the version'),
  buildUrl: text('url', 'publish to a broker: the build that made it'),
  merge: toggle('publish to a broker: add to the pact that this version has'),
  to: text('environment', 'record-deployment and can-i-deploy: the environment'),
  instance: text('name', 'record-deployment: tells apart versions that run side by side'),
  wait: number('seconds', 'can-i-deploy: wait this long for a missing verification', [0, 86_400]),
  json: toggle('matrix and can-i-deploy: print JSON'),
  config: specSettings.config,
};
