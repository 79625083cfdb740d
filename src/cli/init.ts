import { existsSync } from 'node:fs';
import { targetUrl } from '../http/target.js';
import { quote } from '../report/curl.js';
import { isSafeMethod } from '../resources/graph.js';
import { loginOperationsOf } from '../resources/logins.js';
import { loadApi } from '../spec/load.js';
import { type Api, labelOf } from '../spec/model.js';
import { basePathOf } from '../spec/servers.js';
import { TrothError } from '../support/errors.js';
import { writeAtomically } from '../support/files.js';
import { isLoopback } from '../support/loopback.js';
import { listOf, plural, printable } from '../support/text.js';
import { flowsOf } from '../verify/login/oauth.js';
import type { CommandSpec } from './command.js';
import { CONFIG_FILES, CONFIG_VERSION } from './config.js';
import { configSchemaOf } from './config-schema.js';
import { type Framework, findFramework, findSpecs } from './find-spec.js';
import { toggle } from './settings.js';

interface Project {
  spec: string;
  url: string;
  /** Absent while the server that has the spec is not running. */
  api?: Api;
  framework?: Framework;
}

const CONFIG = 'troth.config.yaml';
const INSTALLED_SCHEMA = 'node_modules/troth/config.schema.json';
const COPIED_SCHEMA = 'troth.config.schema.json';
const DEFAULT_PORT = 3000;

const settings = { schema: toggle("print the config file's JSON Schema, and write nothing") };

const isUrl = (text: string): boolean => /^https?:\/\//i.test(text) && URL.canParse(text);
/** A YAML scalar in one line, whatever the spec or the user wrote. */
const scalar = (text: string): string =>
  /^[A-Za-z][\w./-]*(:\/\/[\w./:-]+)?$/.test(text) ? text : printable(JSON.stringify(text));
const withoutUser = (text: string): string => text.replace(/^(https?:\/\/)[^/]*@/i, '$1');
const variable = (name: string): string => `\${${name}}`;

/** A spec's `servers` may name production, so only one on this machine is taken. */
function urlFor(spec: string, api: Api | undefined, framework: Framework | undefined): string {
  const [operation] = api?.operations ?? [];
  const servers = operation?.servers ?? [];
  const local = servers.find((server) => isUrl(server) && isLoopback(new URL(server).hostname));
  const basePath = operation?.pathPrefix ? '' : basePathOf(local ?? servers[0] ?? '');

  const served = [spec, local ?? ''].find((url) => isUrl(url) && isLoopback(new URL(url).hostname));
  return (served ? new URL(served).origin : `http://127.0.0.1:${framework?.port ?? DEFAULT_PORT}`) + basePath;
}

const hasLogin = (api: Api): boolean => loginOperationsOf(api.operations).length > 0 || flowsOf([api]).length > 0;

function credentialLines(api: Api | undefined): string[] {
  const [scheme] = api?.securitySchemes ?? [];
  if (!api || !scheme || hasLogin(api))
    return [
      '# Logs in as the spec describes. The flag --login and the variable TROTH_LOGIN do the same.',
      `# login: ${variable('API_USER')}:${variable('API_PASSWORD')}`,
    ];
  return [
    "# Credentials for the spec's security scheme, from a variable.",
    '# auth:',
    `#   ${scalar(scheme.name)}: ${variable('API_TOKEN')}`,
  ];
}

function configText({ spec, url, api, framework }: Project, schema: string): string {
  const write = api?.operations.find(({ method }) => !isSafeMethod(method));
  const name = scalar(write ? (write.id ?? labelOf(write)) : 'createOrder');
  const key = api?.operations.flatMap(({ path }) => /\{([^{}]+)\}/.exec(path)?.[1] ?? [])[0] ?? 'id';
  const ofVerify = [
    '# Starts the provider before the run, and stops it afterwards.',
    `# server: ${framework?.server ?? 'npm start'}`,
    '',
    ...credentialLines(api),
    '',
    '# A record that exists. It is read and added to, and never changed or deleted.',
    '# param:',
    `#   ${scalar(key)}: 1`,
    '',
    '# What must never be sent: operations, tags, methods or paths.',
    '# exclude:',
    `#   - ${name}`,
    '',
    '# Values that only you know. The report suggests the lines that it needs.',
    '# operations:',
    `#   ${name}:`,
    '#     body: { name: value }',
  ];
  const lines = [
    `# yaml-language-server: $schema=./${schema}`,
    `version: ${CONFIG_VERSION}`,
    '',
    '# The OpenAPI document: a path or a URL.',
    `spec: ${scalar(spec)}`,
    '',
    '# The provider. Troth creates records there, so name one that is meant for tests.',
    `url: ${scalar(url)}`,
    '',
    'verify:',
    ...ofVerify.map((line) => line && `  ${line}`),
  ];
  return `${lines.join('\n')}\n`;
}

async function findProject([named, givenUrl]: string[], say: (line: string) => void): Promise<Project> {
  const framework = findFramework();
  const [found, ...others] = named === undefined ? findSpecs() : [named];
  const url = givenUrl === undefined ? undefined : targetUrl(givenUrl, 'a provider').href.replace(/\/$/, '');

  if (found === undefined) {
    if (!framework)
      throw new TrothError(
        'usage',
        'No OpenAPI document was found in this folder. Name its path or its URL: troth init openapi.yaml',
      );
    const origin = `http://127.0.0.1:${framework.port}`;
    say(`Found ${framework.name}, which usually serves its spec at ${framework.specPath}.`);
    return { spec: origin + framework.specPath, url: origin, framework };
  }

  // The provider that serves a spec need not run yet.
  const api = await loadApi(found).catch((error: unknown) => (isUrl(found) ? undefined : Promise.reject(error)));
  const spec = withoutUser(found);
  if (spec !== found || url !== (url && withoutUser(url)))
    say('The credentials in the URL are not written down. Give them as --user, or in TROTH_USER.');
  say(
    api
      ? `Found ${spec}: ${api.title}, with ${plural(api.operations.length, 'operation')}.`
      : `${spec} could not be read now. A run fetches it again.`,
  );
  if (others.length > 0) say(`There is also ${listOf(others, 'and', 3)}. To use another, change "spec".`);
  return { spec, url: withoutUser(url ?? urlFor(spec, api, framework)), api, framework };
}

function nextCommand({ api }: Project): string {
  if (api && hasLogin(api)) return 'troth verify --login user:password';
  const [scheme] = api?.securitySchemes ?? [];
  return scheme ? `troth verify --auth ${quote(scheme.name)}="$API_TOKEN"` : 'troth verify';
}

/** `commands` are those that the config file is for. */
export function initCommand(commands: CommandSpec[]): CommandSpec<typeof settings> {
  return {
    name: 'init',
    usage: '[spec] [url]',
    description: 'Find the spec, and write a config file with comments.',
    examples: [
      'troth init',
      'troth init http://127.0.0.1:8000/openapi.json',
      'troth init api/openapi.yaml http://127.0.0.1:8080',
    ],
    settings,
    needsNoConfig: true,
    async run({ positionals, values }) {
      const say = (line: string): unknown => process.stdout.write(`${printable(line)}\n`);
      const schema = `${JSON.stringify(configSchemaOf(commands), undefined, 2)}\n`;
      if (positionals.length > (values.schema ? 0 : 2))
        throw new TrothError('usage', 'troth init takes a spec and a URL, or --schema alone.');
      if (values.schema) {
        process.stdout.write(schema);
        return 0;
      }

      const existing = CONFIG_FILES.find((file) => existsSync(file));
      if (existing)
        throw new TrothError(
          'usage',
          `${existing} is here already, and was left as it is. Edit it, or run: troth verify`,
        );
      const project = await findProject(positionals, say);

      // An editor finds the schema only by a path, and without an installed Troth there would be none.
      const schemaPath = existsSync(INSTALLED_SCHEMA) ? INSTALLED_SCHEMA : COPIED_SCHEMA;
      if (schemaPath === COPIED_SCHEMA) writeAtomically(COPIED_SCHEMA, schema);
      writeAtomically(CONFIG, configText(project, schemaPath));

      say(`Wrote ${CONFIG}${schemaPath === COPIED_SCHEMA ? `, and ${COPIED_SCHEMA} for your editor` : ''}.`);
      say(`Start the provider at ${project.url}, or change "url" or set "server" in that file. Then run:`);
      say(`  ${nextCommand(project)}`);
      return 0;
    },
  };
}
