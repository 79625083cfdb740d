import { own } from '../support/values.js';
import type { SecurityScheme, Unchecked } from './model.js';
import { child, elements, members, type Place, rootOf, textAt } from './place.js';
import { follow, type Reader } from './reader.js';
import { lookUp } from './references.js';

export function readSecuritySchemes(reader: Reader): SecurityScheme[] {
  const root = rootOf(reader.files.entry);
  return [child(root, 'securityDefinitions'), child(child(root, 'components'), 'securitySchemes')]
    .flatMap((place) => members(follow(reader, place) ?? { ...place, value: undefined }))
    .map(([name, place]) => readScheme(name, follow(reader, place) ?? place));
}

function readScheme(name: string, at: Place): SecurityScheme {
  const type = textAt(at, 'type')?.toLowerCase();
  const location = (['header', 'query', 'cookie'] as const).find(
    (known) => known === textAt(at, 'in')?.trim().toLowerCase(),
  );
  const parameter = textAt(at, 'name');
  const scheme = type === 'http' ? textAt(at, 'scheme')?.toLowerCase() : type;
  const isSendable = location !== 'header' || /^[\w!#$%&'*+.^`|~-]+$/.test(parameter ?? '');
  if (type === 'apikey' && location && parameter && isSendable) {
    return { name, at, type: 'apiKey', in: location, parameter };
  }
  if (scheme && /^[\w.+-]+$/.test(scheme) && /^(http|basic|bearer)$/.test(type ?? '')) {
    return { name, at, type: 'http', scheme };
  }
  const simple = (['oauth2', 'openIdConnect', 'mutualTLS'] as const).find((known) => known.toLowerCase() === type);
  return { name, at, type: simple ?? 'unknown' };
}

export function readSecurity(
  reader: Reader,
  operation: Place,
  schemes: SecurityScheme[],
  unchecked: Unchecked[],
): SecurityScheme[][] {
  const owner = Array.isArray(own(operation.value, 'security')) ? operation : rootOf(reader.files.entry);
  const schemeNamed = (name: string, at: Place): SecurityScheme | undefined => {
    const declared = schemes.find((scheme) => scheme.name === name);
    // From 3.2 on, the name may be a reference.
    const target = declared || !name.includes('/') ? undefined : lookUp(reader.files, name, at);
    return typeof target === 'object' ? readScheme(name, target) : declared;
  };
  return elements(child(owner, 'security')).map((requirement) =>
    members(requirement).flatMap(([name, at]) => {
      const scheme = schemeNamed(name, at);
      if (scheme && scheme.type !== 'unknown') return [scheme];
      const reason = `the security scheme "${name}" is ${scheme ? 'incomplete' : 'not defined'}`;
      reader.warn('spec-structure', scheme?.at ?? at, `${reason}, so it is not checked`, reason);
      unchecked.push({ reason, at });
      return [];
    }),
  );
}
