import type { CommandSpec } from './command.js';
import { CONFIG_VERSION } from './config.js';
import type { Settings } from './settings.js';

const TARGETS = {
  spec: { description: 'the OpenAPI document: a path or a URL', type: ['string', 'array'], items: { type: 'string' } },
  url: { description: "the provider's URL", type: 'string' },
  upstream: { description: 'the same as url', type: 'string' },
};

function propertiesOf(settings: Settings): [string, object][] {
  return Object.entries(settings).map(([key, { help, schema, isOn }]) => [
    key,
    // The help of such a switch describes its `--no-` flag.
    { description: isOn ? `false: ${help}` : help, ...schema },
  ]);
}

/** The JSON Schema of the config file. A key at the top holds for every command that has it. */
export function configSchemaOf(commands: CommandSpec[]): object {
  const sections = commands.map(({ name, description, settings }) => [
    name,
    {
      description,
      type: ['object', 'null'],
      properties: { ...TARGETS, ...Object.fromEntries(propertiesOf(settings)) },
      additionalProperties: false,
    },
  ]);

  const shared = new Map<string, { $ref: string }[]>();
  for (const { name, settings } of commands)
    for (const key of Object.keys(settings))
      shared.set(key, [...(shared.get(key) ?? []), { $ref: `#/properties/${name}/properties/${key}` }]);
  const atTheTop = [...shared].map(([key, references]) => [
    key,
    references.length > 1 ? { anyOf: references } : references[0],
  ]);

  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'The config file of Troth',
    type: 'object',
    properties: {
      $schema: { type: 'string' },
      version: { description: 'the version of this format', enum: [CONFIG_VERSION, String(CONFIG_VERSION)] },
      ...TARGETS,
      ...Object.fromEntries([...atTheTop, ...sections]),
    },
    additionalProperties: false,
  };
}
