import { isSafeMethod } from '../../resources/graph.js';
import { EXTREME } from '../../schema/vary/edge.js';
import type { Random } from '../../support/random.js';
import { areCompatible, type Change } from '../change.js';
import { randomRow } from '../combine.js';
import { mixable } from '../operation.js';
import type { Move, Template } from '../run.js';
import { roleIn, takesRecord, type World } from './world.js';

/** One request of a sequence. It works on the record of that number, and creates it if there has been none. */
export interface Turn extends Move {
  record: number;
  /** It is sent at the same moment as the turns beside it that have this too. */
  isAtOnce?: boolean;
}

const MAX_VALUES_PER_WRITE = 40;

const turn = (template: Template, record = 0, changes: Change[] = []): Turn => ({ template, record, changes });

/** A user's model may know why a valid value is refused, so those are tried against it too. */
function valuesFor({ steps }: World, template: Template): Change[] {
  const isPlain = ({ kind, constraint, edit, obstacle, isReference, in: place }: Change): boolean =>
    kind === 'valid' && constraint !== EXTREME && !edit && !obstacle && !isReference && place !== 'path';
  const changes = steps.has(template.step.plan.operation) ? template.changes.filter(isPlain) : mixable(template);
  // A provider may store a huge number as a double, which rounds it.
  return changes.filter(({ value }) => typeof value !== 'bigint');
}

/** Every optional part at once. */
function fullest(template: Template): Change[] {
  const added = mixable(template).filter(
    ({ constraint, value, in: place }) => constraint === 'optional' && value !== undefined && place === 'body',
  );
  return added.filter((next, index) => added.slice(0, index).every((other) => areCompatible(other, next)));
}

function withAction(world: World, ...actions: string[]): Template[] {
  return [...world.templates]
    .filter(([operation]) => actions.includes(roleIn(world, operation)?.action ?? ''))
    .map(([, template]) => template);
}

/** What was created can be read, an update shows in the next read and in no other record, and what was deleted is gone. */
export function systematicSequences(world: World): Turn[][] {
  const creator = world.subject?.creator;
  const modelled = [...world.templates]
    .filter(([operation]) => world.steps.has(operation))
    .map(([, template]) => template);
  const [reads, lists, removers] = [withAction(world, 'read'), withAction(world, 'list'), withAction(world, 'delete')];
  const looks = (record = 0): Turn[] => [...reads, ...lists].map((template) => turn(template, record));
  const look = (record = 0): Turn[] => looks(record).slice(0, 1);
  const each = (template: Template): Turn[] =>
    [
      [],
      ...valuesFor(world, template)
        .slice(0, MAX_VALUES_PER_WRITE)
        .map((change) => [change]),
    ].map((changes) => turn(template, 0, changes));
  const free = modelled.filter((template) => template !== creator && !takesRecord(world, template));
  const alone = free
    .flatMap(each)
    .map((first) => [
      first,
      ...free.filter(({ step }) => isSafeMethod(step.plan.operation.method)).map((next) => turn(next)),
    ]);
  if (!creator) return alone;
  const [plain, full] = [turn(creator), turn(creator, 0, fullest(creator))];
  const writers = [...new Set([...withAction(world, 'replace', 'update'), ...modelled])].filter(
    (template) =>
      takesRecord(world, template) &&
      !isSafeMethod(template.step.plan.operation.method) &&
      !removers.includes(template),
  );
  const two = [plain, turn(creator, 1, full.changes)];
  return [
    [full, ...looks()],
    ...removers.flatMap((remover) => [
      [plain, turn(remover), ...looks(), ...writers.map((writer) => turn(writer)), turn(remover)],
      [...two, turn(remover, 1), ...looks()],
    ]),
    ...writers.flatMap((writer) => [
      [full, ...looks(), turn(writer), ...looks()],
      [...two, turn(writer, 1, fullest(writer)), ...looks(0), ...look(1)],
    ]),
    ...lists.flatMap(each).map((list) => [...two, list]),
    ...writers.flatMap(each).map((write) => [full, write, ...look()]),
    ...each(creator).map((create) => [create, ...look()]),
    ...alone,
  ];
}

export function randomSequence(world: World, random: Random): Turn[] {
  const templates = [...world.templates.values()];
  const creator = world.subject?.creator;
  const drawn = (template: Template, record: number): Turn => {
    const pool = valuesFor(world, template);
    return turn(template, record, pool.length > 0 && random.next() < 0.7 ? randomRow(pool, random) : []);
  };
  const turns = creator ? [drawn(creator, 0)] : [];
  let records = 1;
  for (let left = random.int(3, 8); left > 0; left--) {
    const template = random.pick(templates);
    turns.push(
      drawn(template, template === creator && !takesRecord(world, template) ? records++ : random.int(0, records - 1)),
    );
  }
  return turns;
}
