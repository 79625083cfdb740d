import { isSecretHeader } from '../check/secrets.js';
import { quote, variableFor } from '../report/curl.js';
import { isRecord, toArray } from '../support/values.js';
import { kebab } from './settings.js';

/** These choose what runs or how it is reported, which the replay decides for itself, or are no flags. */
const LEFT_OUT =
  /^(provider|store|publish|appVersion|branch|consumerBranch|pending|seed|replay|explore|max(Cases|Time)|only|method|tag|operation|includePath|path|shard|concurrency|min\w*Coverage|baseline|updateBaseline|reporter|output|inlineErrors|details|loglevel|level|color|operations|loginFlow)$/;

/** A credential comes from a variable, as in the curl commands. */
function argumentsOf(key: string, value: unknown): string[] {
  const fromVariable = (start: string, name: string): string => `${start && quote(start)}"${variableFor(name)}"`;
  if (key === 'user' || key === 'login') return [fromVariable('', `TROTH_${key}`)];
  if (key === 'otherLogin') return [fromVariable('', 'TROTH_OTHER_LOGIN')];
  if (key === 'loginUrl' && /^\w+:\/\/[^/]*@/.test(String(value))) return [fromVariable('', 'TROTH_LOGIN_URL')];
  if (isRecord(value))
    return Object.entries(value).map(([name, member]) => {
      const start = name + (key === 'custom' ? ':' : '=');
      if (key === 'otherAuth') return fromVariable(start, `OTHER_${name}`);
      return key === 'auth' || isSecretHeader(name)
        ? fromVariable(start, key === 'auth' ? `TROTH_AUTH_${name}` : name)
        : quote(start + member);
    });
  return toArray(value).map((item) => {
    const name = String(item).split(':')[0]?.trim() ?? '';
    return key === 'header' && isSecretHeader(name) ? fromVariable(`${name}: `, name) : quote(String(item));
  });
}

/** This run's command, to which a seed and the id of a failure can be added. */
export function replayCommand(documents: string[], provider: string, values: Record<string, unknown>): string {
  const flags = Object.entries(values)
    .filter(([key]) => !LEFT_OUT.test(key))
    .flatMap(([key, value]) =>
      typeof value === 'boolean'
        ? [`--${value ? '' : 'no-'}${kebab(key)}`]
        : argumentsOf(key, value).map((word) => `--${kebab(key)} ${word}`),
    );
  const [, start = '', user, rest = provider] = /^(\w+:\/\/)([^/@]*@)?(.*)$/s.exec(provider) ?? [];
  return [
    'troth verify',
    ...documents.map(quote),
    ...(provider ? [quote(start + rest)] : []),
    ...(user ? ['--user "$TROTH_USER"'] : []),
    ...flags,
  ].join(' ');
}
