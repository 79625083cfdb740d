import { wordsOf } from '../schema/generate/names.js';
import { layoutOf, propertiesOf } from '../schema/layout.js';
import type { Schema } from '../spec/schema.js';
import { didYouMean, isSlipFor } from '../support/text.js';
import { own } from '../support/values.js';
import type { Finding } from './finding.js';
import { unlistedFields } from './unlisted.js';

const squeezed = (name: string): string => wordsOf(name).replaceAll('_', '');

/** An open schema allows any field, but one that is nearly a documented one is a slip, or was renamed. */
export function strayFields(schema: Schema, stated: unknown, isStrict: boolean): Finding[] {
  const { resource } = layoutOf(schema);
  const describe = (name: string, listed: () => string[]): string | undefined => {
    const isBesideEnvelope = resource && own(stated, name) !== undefined && listed().includes(resource.name);
    if (isBesideEnvelope && propertiesOf(resource.schema).has(name)) return `belongs inside "${resource.name}".`;
    const near = listed().filter((other) => squeezed(other) === squeezed(name) || isSlipFor(name, other));
    if (near.length === 0 && !isStrict) return undefined;
    return `not in the spec.${didYouMean(name, near.length > 0 ? near : listed())}`;
  };
  return unlistedFields(schema, stated, 'response', describe).map((finding) => ({ ...finding, severity: 'error' }));
}
