import type * as AjvPackage from 'ajv';
import type { Source } from '../spec/place.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { compilePattern } from '../support/regex.js';
import { lazyPackage } from '../support/runtime.js';
import type { Fields } from '../support/values.js';
import { stringFormatTest } from './formats.js';

export type Test = (value: unknown) => boolean;
export type Compiled = AjvPackage.ValidateFunction;

const ajvPackage = lazyPackage<typeof AjvPackage>('ajv');
/** An Ajv instance keeps all that it compiled, so each file of a spec has its own, which goes when the spec does. */
const instancesFor = memoByObject((_: Source) => new Map<boolean, AjvPackage.Ajv>());

function createAjv(allErrors: boolean): AjvPackage.Ajv {
  const { Ajv, _ } = ajvPackage();
  const regExp = Object.assign((pattern: string) => compilePattern(pattern) ?? /(?:)/, { code: 'compilePattern' });
  const formats = new Proxy({}, { get: (_target, name) => stringFormatTest(String(name)) });
  const ajv = new Ajv({
    allErrors,
    verbose: allErrors,
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    strict: false,
    messages: false,
    ownProperties: true,
    logger: false,
    loopEnum: 20,
    code: { optimize: false, regExp },
  });
  Object.assign(ajv, { formats });
  return ajv.addKeyword({
    keyword: 'passes',
    post: true,
    code: (context) => context.fail(_`!${context.gen.scopeValue('keyword', { ref: context.schema })}(${context.data})`),
  });
}

/** Compiles draft-07 keywords, and `passes`, whose value is a function. */
export function compile(keywords: Fields, allErrors: boolean, source: Source): Compiled {
  return getOrCreate(instancesFor(source), allErrors, () => createAjv(allErrors)).compile(keywords);
}
