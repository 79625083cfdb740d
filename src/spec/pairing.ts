import { unique } from '../support/values.js';
import { type Example, type Operation, type Response, usualResponse } from './model.js';

/** Editors give these names to every example, so they pair nothing with an error. */
const GENERIC_NAME = /^(default|example|sample|value|response|json)?[\s_-]*\d{0,2}$/i;

export function exampleNamed(owner: { examples: Example[] }, name: string | undefined): Example | undefined {
  return name === undefined ? undefined : owner.examples.find((example) => example.name === name);
}

/** The names of the examples of an operation's parameters and body. */
export function requestExampleNames({ parameters, body }: Operation): string[] {
  const owners = [...parameters, ...(body?.content ?? [])];
  return unique(owners.flatMap(({ examples }) => examples.flatMap(({ name }) => name ?? [])));
}

/** The response that has an example of the same name as a request's; a success before an error. */
export function pairedResponse(operation: Operation, name: string): Response | undefined {
  const usual = usualResponse(operation);
  const named = operation.responses.filter(({ content }) => content.some((media) => exampleNamed(media, name)));
  return (
    named.find((response) => response === usual) ??
    named.find(({ status }) => status.startsWith('2')) ??
    (GENERIC_NAME.test(name) ? undefined : named.find(({ status }) => !status.startsWith('1')))
  );
}
