// All fields of one object speak of one person, so that a name, a handle and an address belong together.
import type { Faker } from '@faker-js/faker';
import { memoByObject, memoByText } from '../../../support/memo.js';
import { createRandom } from '../../../support/random.js';
import { fakerFor } from '../faker.js';
import type { Context, Maker } from '../run.js';
import { inTurn, listed, slugOf } from './text.js';

interface Names {
  first: string[];
  last: string[];
}

const ENGLISH: Names = {
  first: listed(`Olivia|Liam|Amara|Noah|Priya|Mateo|Hannah|Kenji|Sofia|Ethan|Leila|Lucas|Grace|Omar|Ingrid|Daniel|Mei|
    Samuel|Chloe|Arjun|Elena|Tobias|Nadia|Henry|Yuki|Diego|Freya|Kwame|Clara|Felix|Zara|Oscar|Maya|Ivan|Alice|Rafael|
    Naomi|Jonas|Ruth|Theo|Imani`),
  last: listed(`Bennett|Okafor|Lindqvist|Tanaka|Moreau|Patel|Alvarez|Novak|Fischer|Kim|Rossi|Haddad|Walsh|Silva|Chen|
    Kowalski|Harper|Mensah|Jensen|Nguyen|Duarte|Sharma|Brooks|Petrov|Larsen|Ortiz|Campbell|Yilmaz|Reed|Sato|Murphy|
    Becker|Santos|Hughes|Ali|Fontaine|Park|Morgan|Costa|Weber|Ellis|Rahman|Turner`),
};

const namesIn = memoByObject((faker: Faker): Names => {
  const drawn = (count: number, draw: () => string): string[] => Array.from({ length: count }, draw);
  return { first: drawn(41, () => faker.person.firstName()), last: drawn(43, () => faker.person.lastName()) };
});

function namesFor({ run: { tuning } }: Context): Names {
  return tuning?.locale ? namesIn(fakerFor({ tuning, random: createRandom(0) })) : ENGLISH;
}

/** `author` and `reviewer` are two people, but `name` and `email` are of the object's own. */
const serialOf = ({ slot }: Context): number => slot.subject ?? slot.owner.serial;

export const firstName: Maker = (context) => inTurn(namesFor(context).first, serialOf(context));
export const lastName: Maker = (context) => inTurn(namesFor(context).last, serialOf(context));
export const fullName: Maker = (context) => `${firstName(context)} ${lastName(context)}`;

const slugOfName = memoByText(slugOf);

function handle(context: Context, between: string): string {
  const own = [firstName(context), lastName(context)].map(slugOfName);
  // A name in another script leaves nothing.
  const parts = own.includes('')
    ? [ENGLISH.first, ENGLISH.last].map((names) => slugOfName(inTurn(names, serialOf(context))))
    : own;
  return `${parts[0]}${between}${parts[1]}`;
}

export const username: Maker = (context) => handle(context, '_');
export const email: Maker = (context) => `${handle(context, '.')}@example.com`;
