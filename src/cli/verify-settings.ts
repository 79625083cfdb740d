import type { LoginFlow, VerifyOptions } from '../verify/options.js';
import { LOGIN_FLOW_FIELDS, OPERATION_FIELDS } from '../verify/settings/fields.js';
import { choice, grouped, list, number, pairs, section, text, toggle } from './settings.js';
import { specSettings } from './shared-settings.js';

const MS: [number, number] = [0, 86_400_000];
const hidden = { hidden: true };
const mapOf = (properties: object): object => ({ type: 'object', properties, additionalProperties: false });

export const settings = {
  ...grouped('Credentials', {
    header: list('name:value', 'send this header with every request', { short: 'h', variables: 'optional' }),
    auth: pairs('scheme=value', 'credentials for a security scheme; or set TROTH_AUTH_<SCHEME>', {
      variables: 'optional',
    }),
    user: text('user:password', 'send Basic credentials', { short: 'u', variables: 'optional' }),
    login: text('user:password', 'log in as the spec describes; or set TROTH_LOGIN', { variables: 'required' }),
    loginUrl: text('url', 'where to log in: an identity provider, or a path that the spec lacks', {
      variables: 'required',
    }),
    loginFlow: section<LoginFlow>('spells out a login that the spec does not describe', mapOf(LOGIN_FLOW_FIELDS)),
  }),
  ...grouped('Requests', {
    param: pairs('name=value', 'pin a parameter; its record is read and added to, never changed', {
      addsUp: true,
      variables: 'required',
    }),
    disposable: list('name', 'the record of this pinned parameter may be changed and deleted'),
    operations: section<VerifyOptions['operations']>(
      'settings by operationId, or by method and path with * for any text',
      {
        type: 'object',
        additionalProperties: mapOf(OPERATION_FIELDS),
      },
    ),
    timeout: number('ms', 'the time limit of a request (default: 10000)', [1, MS[1]]),
    ca: text('file', 'trust this PEM certificate authority'),
    cert: text('file', 'present this PEM client certificate'),
    key: text('file', 'with this PEM key'),
    path: list('spec', 'a further spec', { short: 'p' }),
  }),
  ...grouped('Starting the provider, and hooks', {
    server: text('command', 'start the provider, and stop it at the end', { short: 'g' }),
    serverWait: number('seconds', 'how long to wait for it (default: 60)', [0, 86_400]),
    hookfiles: list('glob', 'hook files', { short: 'f' }),
    language: text('language', 'the language of the hook files, or the command of their handler', { short: 'a' }),
    require: list('module', 'load this module before the hook files'),
    hookTimeout: number('ms', 'the time limit of a hook (default: 30000)', [1, MS[1]]),
    custom: pairs('key:value', 'a value for hooks.configuration.custom', { short: 'j' }),
  }),
  ...grouped('Order and safety', {
    chain: toggle('order by resource and feed real ids forward (default: on, unless there are hooks)'),
    allowDestructive: toggle('also send, last, what could change or delete records that the run did not create'),
    sorted: toggle('order by method: POST, GET, PUT, PATCH, DELETE', { short: 's' }),
    seed: text('seed', 'change the generated values'),
  }),
  ...grouped('Exploring', {
    explore: toggle('also send edge values, invalid requests, wrong credentials and sequences'),
    maxCases: number('count', 'explore this many cases of each operation', [1, 1_000_000]),
    maxTime: number('seconds', 'explore until the run has taken this long', [0.1, 86_400]),
    check: pairs('[operation:]name=level', 'what a check of --explore does: fail, warn or off'),
    otherLogin: text('user:password', "a second user, who tries the first one's records; or set TROTH_OTHER_LOGIN", {
      variables: 'required',
    }),
    otherAuth: pairs('scheme=value', "that user's credentials for a security scheme, or for a header", {
      variables: 'required',
    }),
    access: pairs('collection=access', 'whether its records are private or shared between users'),
    model: text('file', 'compare sequences with this model of the stateful mock'),
    replay: text('id', 'send one failure of --explore again'),
    allowRemoteWrites: toggle('let --explore write to a host that is not loopback'),
    rateLimit: number('count', 'send at most this many requests a second', [1, 1_000_000]),
  }),
  ...grouped('Pacts', {
    stateUrl: text('url', "set up a pact's provider states by POST to this URL or path"),
    scenarios: list('glob', "start the provider through these scenarios, which are a pact's states"),
    provider: text('name', 'verify the pacts that the store has for this provider'),
    store: text('folder-or-url', 'that store: a folder, or a Pact Broker'),
    publish: toggle('record the results in the store'),
    appVersion: text('version', 'as those of this version of the provider'),
    branch: text('branch', "the provider's branch; a consumer's branch of that name is verified too"),
    consumerBranch: list('branch', 'also verify this branch of each consumer'),
    pending: toggle('a pact that this provider has never passed does not fail the run'),
  }),
  ...grouped('What to run', {
    only: list('name', 'keep the transaction of this name', { short: 'x' }),
    method: list('method', 'keep this method', { short: 'm' }),
    tag: list('tag', 'keep this tag'),
    operation: list('id', 'keep this operationId'),
    includePath: list('path', 'keep this path; * stands for any text'),
    exclude: list('name', 'never send this operation, tag, method or path', { addsUp: true }),
    readOnly: toggle('send only safe methods'),
    names: toggle('list the names of the transactions, and send nothing', { short: 'n' }),
    dryRun: toggle('run the hooks, and send nothing', { short: 'y' }),
    concurrency: number('count', 'run this many independent chains at once', [1, 256]),
    shard: text('i/n', 'run one of n parts'),
  }),
  ...grouped('Gates', {
    minCoverage: number('percent', 'fail when fewer operations are covered', [0, 100]),
    minStatusCoverage: number('percent', 'fail when fewer documented statuses are covered', [0, 100]),
    baseline: text('file', 'failures listed in this file do not fail the run'),
    updateBaseline: toggle("write this run's failures to that file"),
  }),
  ...grouped('Output', {
    reporter: list('name', 'also report as dot, junit, json, markdown, html, github or overlay', { short: 'r' }),
    output: list('file', "the reporters' files, in their order; - is standard output", { short: 'o' }),
    inlineErrors: toggle('print each failure at once', { short: 'e' }),
    details: toggle('list every transaction and cause, with requests and responses', { short: 'd' }),
    loglevel: choice('level', 'how much to print', ['debug', 'info', 'warn', 'error', 'silent'], {
      short: 'l',
    }),
    color: toggle('print no colours', { isOn: true }),
  }),
  ...specSettings,
  level: text('level', "Dredd's old name for --loglevel", hidden),
  init: toggle("Dredd's wizard", { short: 'i', hidden: true }),
  hooksWorkerTimeout: number('ms', 'for each message to the hooks handler', MS, hidden),
  hooksWorkerConnectTimeout: number('ms', 'for connecting to it', MS, hidden),
  hooksWorkerConnectRetry: number('ms', 'between tries to connect', MS, hidden),
  hooksWorkerAfterConnectWait: number('ms', 'to pause once connected', MS, hidden),
  hooksWorkerTermTimeout: number('ms', 'before it is killed', MS, hidden),
  hooksWorkerTermRetry: number('ms', 'between requests that it stop', MS, hidden),
  hooksWorkerHandlerHost: text('host', 'where it listens', hidden),
  hooksWorkerHandlerPort: number('port', 'where it listens', [1, 65_535], hidden),
};
