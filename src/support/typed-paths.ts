// Reads operations and bodies from the `paths` and `operations` types that openapi-typescript writes.

type Method = 'get' | 'put' | 'post' | 'delete' | 'options' | 'head' | 'patch' | 'trace' | 'query';

type Label<Paths> = {
  [Path in keyof Paths & string]: {
    [M in Method]: Paths[Path] extends Record<M, object> ? `${Uppercase<M>} ${Path}` : never;
  }[Method];
}[keyof Paths & string];

/** What an editor offers. */
export type AnyName<Paths, Ids> = Label<Paths> | (keyof Ids & string) | '*' | (string & {});

/** The name itself, or else the names that it should have been. `paths` alone does not tell the operationIds. */
export type KnownName<Paths, Ids, Name> = unknown extends Paths
  ? Name
  : Name extends Label<Paths> | keyof Ids | '*'
    ? Name
    : Name extends `${string} /${string}`
      ? Label<Paths>
      : unknown extends Ids
        ? Name
        : keyof Ids & string;

export type OperationOf<Paths, Ids, Name> = Name extends keyof Ids
  ? Ids[Name]
  : Name extends `${infer M} ${infer Path}`
    ? Paths extends Record<Path, Record<Lowercase<M>, infer Operation>>
      ? Operation
      : unknown
    : unknown;

type ContentOf<Message> = Message extends { content: infer Content } ? Content[keyof Content] : undefined;

/** Any server may answer so, whatever its spec lists. */
export type ServerFailure = 500 | 501 | 502 | 503 | 504;

export type StatusOf<Operation> = Operation extends { responses: infer Responses }
  ? keyof Responses extends number
    ? keyof Responses
    : number
  : number;

type RangeOf<Status extends number> = `${Status}` extends `${infer First}${string}` ? `${First}XX` : never;

export type ResponseBody<Operation, Status extends number> = Operation extends { responses: infer Responses }
  ? Status extends keyof Responses
    ? ContentOf<Responses[Status]>
    : RangeOf<Status> extends keyof Responses
      ? ContentOf<Responses[RangeOf<Status>]>
      : Responses extends { default: infer Fallback }
        ? ContentOf<Fallback>
        : Status extends ServerFailure
          ? unknown
          : never
  : unknown;

export type RequestBody<Operation> = Operation extends { responses: unknown; requestBody?: infer Body }
  ? ContentOf<NonNullable<Body>>
  : unknown;

export type ParametersOf<Operation, Place extends 'path' | 'query'> = Operation extends {
  parameters: { [P in Place]?: infer Values };
}
  ? [NonNullable<Values>] extends [never]
    ? unknown
    : NonNullable<Values>
  : unknown;

/** A Pact matcher, with its example. */
export interface Matching<Value> {
  'pact:matcher:type': string;
  value?: Value;
}

/** Any part of a value, with a matcher in any place. */
export type Stated<Value> = unknown extends Value
  ? unknown
  : Plain<Value> | Matching<Plain<Value> | Widened<Value> | Matching<unknown>>;

/** `like('paid')` has an example of the type string, whatever the enum. */
type Widened<Value> = Value extends string ? string : never;

type Plain<Value> = Value extends readonly (infer Item)[]
  ? readonly Stated<Item>[]
  : Value extends object
    ? { [Key in keyof Value]?: Stated<Value[Key]> }
    : Value;
