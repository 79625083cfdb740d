// Reads `--access`: which collections the user calls private, and which shared.
import { creates } from '../resources/effects.js';
import { subjectOf } from '../resources/graph.js';
import { squeezed } from '../resources/words.js';
import { singular, wordsOf } from '../schema/generate/names.js';
import type { Api, Operation } from '../spec/model.js';
import { OptionError } from '../support/errors.js';
import { didYouMean, listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { matcherFor } from '../verify/settings/names.js';

type Access = 'private' | 'shared';

/** By the operation that creates the records. */
export type AccessOf = (creator: Operation) => Access | undefined;

const stemOf = (name: string): string => squeezed(singular(wordsOf(name)));

/** A name is that of the records, or the path or the operation that creates them. One with no `*` beats a pattern. */
export function readAccess(apis: Api[], given: Readonly<Record<string, unknown>> = {}): AccessOf {
  const creators = apis.flatMap((api) =>
    api.operations
      .filter((operation) => creates(api, operation))
      .map((operation) => ({ operation, noun: subjectOf(api, operation)?.noun ?? '' })),
  );
  const rules = Object.entries(given).map(
    ([name, access]): { name: string; access: Access; operations: Operation[] } => {
      if (access !== 'private' && access !== 'shared')
        throw new OptionError(['access', name], `--access ${name} must be private or shared, not "${access}".`);

      const matches = matcherFor(name);
      const isCalled = (noun: string): boolean => /^\w/.test(name) && stemOf(noun) === stemOf(name);
      const named = creators.filter(({ operation, noun }) => matches(operation) || isCalled(noun));
      if (named.length > 0) return { name, access, operations: named.map(({ operation }) => operation) };

      const nouns = unique(creators.map(({ noun }) => noun).filter(Boolean));
      const known = didYouMean(name, [...nouns, ...creators.map(({ operation }) => operation.path)]);
      const advice = known || (nouns.length > 0 ? ` It has ${listOf(nouns, 'and')}.` : ' Leave the option out.');
      throw new OptionError(['access', name], `--access: the spec has no collection "${name}" to create in.${advice}`);
    },
  );
  rules.sort((a, b) => Number(a.name.includes('*')) - Number(b.name.includes('*')));
  return (creator) => rules.find(({ operations }) => operations.includes(creator))?.access;
}
