// What things of each kind are called, and what is said about them. A text is two parts, each taken in turn from its
// list, so that a hundred records in a row all differ.
import { memoByObject, memoByText } from '../../../support/memo.js';
import type { Shape } from '../../shape.js';
import { byLastWords, singular, wordsOf } from '../names.js';
import type { Context, Maker, Owner, Topic } from '../run.js';
import { fullName } from './people.js';
import { city, country, placeOf } from './places.js';
import { capitalised, inTurn, listed, slugOf, spoken } from './text.js';

const serialOf = ({ slot }: Context): number => slot.subject ?? slot.owner.serial;

function pair(first: string, second: string, between = ' '): Maker {
  const [firsts, seconds] = [listed(first), listed(second)];
  return (context) => inTurn(firsts, serialOf(context)) + between + inTurn(seconds, serialOf(context));
}

function single(texts: string): Maker {
  const items = listed(texts);
  return (context) => inTurn(items, serialOf(context));
}

const TEAMS = `marketing|billing|support|analytics|onboarding|sales|research|finance|design|operations|security|partner|
  logistics`;
const qualified = pair('Regional|Quarterly|Internal|Global|Main|Spring|European|Weekly|Pilot|Shared|Annual', TEAMS);

export const jobTitle: Maker = pair(
  'Senior|Lead|Junior|Principal|Associate',
  'Designer|Engineer|Analyst|Account Manager|Consultant|Editor|Researcher',
);
export const company: Maker = pair(
  'Northwind|Bluebird|Harbor|Summit|Evergreen|Redstone|Silverline|Brightside|Oakfield|Meridian|Lakeshore|Ironwood|Cobalt',
  'Labs|Trading|Logistics|Studio|Partners|Foods|Systems|Group|Supply|Media|Works',
);
export const product: Maker = pair(
  'Classic|Compact|Handmade|Everyday|Vintage|Lightweight|Premium|Recycled|Nordic|Travel|Studio',
  `Canvas Backpack|Ceramic Mug|Desk Lamp|Wool Blanket|Leather Wallet|Water Bottle|Notebook|Rain Jacket|Headphones|
  Chef's Knife|Teapot|Wall Clock|Running Shoes`,
);
export const category: Maker = single(`Travel|Technology|Design|Food|Health|Music|Science|Sports|Books|Finance|Outdoors|
  Education|Photography|Gardening|Fashion|History|Games|Film|Home|Art|Business|Nature|Culture`);
export const tag: Maker = (context) => category(context).toLowerCase();
export const machineName: Maker = pair(
  'billing|search|checkout|web|auth|reports|media|orders|catalog|events|mobile|inventory|gateway',
  'api|worker|prod|staging|service|core|eu|backend|tools|sync|dev',
  '-',
);
const fileStem = pair(
  'annual-report|invoice|contract|meeting-notes|price-list|floor-plan|proposal|handbook|receipt|budget|schedule',
  'draft|final|2024|2025|v2|signed|march|october|copy|v3',
  '-',
);
export const fileName: Maker = (context) => `${fileStem(context)}.pdf`;
export const headline: Maker = pair(
  `A beginner's guide to|What I learned from|Five mistakes to avoid in|The quiet rise of|Getting started with|
  Rethinking|A year of|The hidden cost of|Why we chose|Notes on|The case for`,
  `remote work|sourdough baking|urban gardening|trail running|open source|slow travel|film photography|home brewing|
  public speaking|design systems|night trains|personal finance|pair programming`,
);
export const remark: Maker = pair(
  `Thanks, this is just what I needed.|I had a look this morning.|That matches what we saw last week.|Good point.|
  We talked this over with the team.|Sorry for the late reply.|This worked well for us.|I am not fully convinced yet.|
  Nice work on this.|I tried it twice to be sure.|Much clearer than before.`,
  `I will follow up tomorrow.|Could you share more details?|Happy to help if needed.|Let us keep it as it is.|
  Looking forward to the next one.|One small thing is still open.|I have passed it on.|No further questions from me.|
  Friday would suit me best.|I would recommend it.|Please keep me posted.|It saved us a lot of time.|More soon.`,
);
export const biography: Maker = pair(
  `Designer by day.|Engineer and mentor.|Writes about cities.|Former teacher.|Runs a small studio.|Curious about data.|
  Freelance editor.|Builds tools for teams.|Amateur cook.|Works in logistics.|Studies languages.`,
  `Loves long hikes.|Always reading.|Plays the cello.|Cycles everywhere.|Collects old maps.|Drinks too much coffee.|
  Keeps bees.|Swims all year.|Parent of two.|Learning to sail.|Grows tomatoes.|Never misses a quiz.|Travels by train.`,
);
const ofAnySort = pair(
  `Our main #.|The standard #.|A # for everyday use.|The most recent #.|A long-standing #.|The # that we use most.|A smaller #.|
  A # that was added on request.|The recommended #.|A # for special cases.|The original #.`,
  `It was last reviewed in March.|No changes are planned.|It is checked every month.|It replaces an earlier one.|
  The details were confirmed last week.|It has been in use since 2021.|An update is expected soon.|It was revised in the spring.|
  All of its details are complete.|It is due for a review.|It was added last year.|Nothing is outstanding.|It is up to date.`,
);

/** It names the thing, and says what could be said of anything. */
export const aboutAnything: Maker = (context) => {
  const stem = wordsOf(context.slot.name).match(/^(?!short|long|full)(.+)_(description|desc|summary|text)$/)?.[1];
  const noun = spoken(stem || nounOf(context.slot.owner)).replace(/.* (?=\w+ \w+$)/, '');
  return ofAnySort(context)
    .replace('#', noun)
    .replace(/^A (?=[aeio])/, 'An ');
};

const PERSON: Topic = { name: fullName, title: jobTitle, about: biography };
const PRODUCT: Topic = {
  name: product,
  about: pair(
    `Made to last for years.|A favourite with our customers.|Simple, sturdy and light.|Finished by hand.|
    Designed for daily use.|New this season.|Made from responsibly sourced materials.|Easy to care for.|
    A thoughtful gift.|Our most popular model.|Small enough to take anywhere.`,
    `Ships within two days.|Comes in three colours.|Includes a two-year warranty.|Free returns for 30 days.|
    Packed without plastic.|Only a few are left.|Sold singly.|Gift wrapping is available.|Tested in our workshop.|
    Spare parts are available.|Back in stock.|Made in Portugal.|Also sold as a set.`,
  ),
};
const aboutPlace = pair(
  `Right in the centre.|In a quiet neighbourhood.|A short walk from the river.|Recently renovated.|Close to the old town.|
  Next to the main square.|On the edge of the park.|Near the university.|With views over the city.|Easy to reach.|Opened in 1998.`,
  `Open every day.|Step-free access throughout.|Parking is available.|Busy at weekends.|Buses stop outside.|
  Bicycles are welcome.|Free Wi-Fi on site.|Staffed until late.|Cafés are nearby.|Closed on public holidays.|
  Lockers are available.|Good for families.|Taxis wait at the door.`,
);
const district = single('Central|North|Riverside|East|Old Town|Harbour|South|Park|West|Market|University');
const place = (ending: string): Topic => ({
  name: (context) => `${city(context)} ${district(context)}${ending}`,
  about: aboutPlace,
});
const workTitle = pair(
  'The Last|The Silent|A Distant|The Golden|Beyond the|The Hidden|Under the|The Broken|Another|The Long|The Winter',
  'Harbour|Garden|River|Letter|Mountain|Summer|Lighthouse|Road|Orchard|Island|Bridge|Promise|Horizon',
);
const story = pair(
  `Two strangers meet on a night train.|A family returns to its village.|An old friendship is put to the test.|
  A young painter leaves home.|A town keeps a secret.|One letter changes everything.|Three sisters inherit a house.|
  A detective takes one last case.|A storm cuts off an island.|A teacher starts again.|A crew sets sail at dawn.`,
  `Warm and funny.|A modern classic.|Gripping to the end.|Quietly moving.|Loved by critics.|Based on a true story.|
  A remarkable debut.|Full of surprises.|Hard to forget.|Beautifully told.|Dark and tender.|An instant favourite.|First of three.`,
);

const namedTopic = byLastWords<Topic>([
  [
    'user|customer|person|people|author|owner|member|employee|contact|profile|recipient|sender|guest|actor|passenger|driver|patient|student|teacher|artist|holder|cardholder|buyer|seller|client|manager|player|doctor|assignee|creator|reviewer|subscriber|attendee|participant|follower|admin|agent|candidate|director|me|by|payer|payee|lead|friend|speaker|staff|committer|signer|beneficiary',
    PERSON,
  ],
  [
    'company|organi[sz]ation|org|vendor|merchant|supplier|brand|store|shop|business|publisher|manufacturer|partner|tenant|provider|carrier|operator|agency|employer|lender|insurer|bank|issuer|airline|institution|advertiser|retailer',
    { name: company },
  ],
  ['product|item|line|sku|variant|offer|listing|good', PRODUCT],
  [
    'article|post|blog|story|new|news|page|entry|thread|topic|question|lesson|course|tutorial|video|episode|podcast|talk|note|newsletter',
    {
      name: headline,
      about: pair(
        `It started as a weekend experiment.|Most advice on this is out of date.|We asked twelve people how they do it.|
        Nobody tells you about the first month.|The basics take an afternoon to learn.|I put this off for years.|
        Small habits matter more than tools.|There is a simpler way.|It was harder than I expected.|
        A reader asked about this.|The numbers surprised us.`,
        `Here is what worked.|This is the short version.|These are my notes.|Here is where to begin.|I would do it again.|
        The details are below.|You need less than you think.|This is what changed my mind.|We kept three lessons.|
        Patience did the rest.|A checklist is included.|Read on for the results.|Part two follows soon.`,
      ),
    },
  ],
  [
    'issue|ticket|task|todo|bug|case|card|pull|pull_request|commit|incident|alert|checklist',
    {
      name: pair(
        'Fix|Update|Review|Simplify|Document|Test|Speed up|Redesign|Translate|Clean up|Monitor',
        `the login page|the checkout flow|the search results|the invoice export|the welcome email|the settings menu|
        the image upload|the weekly report|the password reset|the price list|the mobile layout|the error messages|the backup job`,
      ),
      about: remark,
    },
  ],
  [
    'comment|review|reply|message|feedback|answer|chat|notification|order|booking|reservation',
    { name: (context) => ofAnything(context), about: remark },
  ],
  ['book|movie|film|album|song|track|show|series|game|novel|playlist|artwork', { name: workTitle, about: story }],
  [
    'event|meeting|conference|webinar|appointment|workshop',
    {
      name: pair(
        'Spring|Monthly|Community|Regional|Annual|Evening|Autumn|Open|Weekend|Summer|Winter',
        'Design Meetup|Planning Session|Book Fair|Product Demo|Jazz Night|Team Lunch|Kickoff|Food Market|Workshop|Town Hall|Film Club|Hackathon|Charity Run',
      ),
    },
  ],
  [
    'recipe|dish|meal|food|menu|ingredient',
    {
      name: pair(
        'Roasted|Spicy|Lemon|Smoked|Creamy|Grilled|Garlic|Herb|Crispy|Honey|Ginger',
        'Chicken|Risotto|Tofu|Salmon|Noodles|Lentil Soup|Cauliflower|Dumplings|Flatbread|Aubergine|Prawns|Potatoes|Tacos',
      ),
    },
  ],
  [
    'station|stop|location|place|site|venue|branch_office|office|facility|area|destination|origin|property|building|terminal',
    place(''),
  ],
  ...listed('airport|hotel|warehouse|school|hospital|clinic|library|restaurant|museum').map((noun): [string, Topic] => [
    noun,
    place(` ${capitalised(noun)}`),
  ]),
  [
    'room|hall',
    {
      name: pair('Garden|Harbour|Maple|Skyline|Corner|Atrium|Cedar', 'Room|Suite|Hall|Studio|Lounge'),
      about: aboutPlace,
    },
  ],
  ['city|town', { name: city, about: aboutPlace }],
  ['country', { name: country }],
  ['region|province|county', { name: (context) => placeOf(context).region }],
  ['currency', { name: (context) => placeOf(context).currency }],
  ['language', { name: single('English|German|French|Spanish|Italian|Dutch|Japanese') }],
  ['category|genre|interest|subject|industry|section', { name: category }],
  ['tag|label|keyword|hashtag', { name: tag }],
  ['team|group|department|squad|division', { name: (context) => qualified(context) }],
  ['role|permission', { name: single('Administrator|Editor|Viewer|Billing manager|Support agent|Auditor|Developer') }],
  ['plan|tier|subscription', { name: pair('Starter|Basic|Pro|Team|Business|Premium|Enterprise', 'Monthly|Yearly') }],
  ['status|state', { name: single('Active|Pending|In progress|Completed|On hold') }],
  ['job|position|vacancy', { name: jobTitle }],
  [
    'pet|dog|cat|animal',
    {
      name: single(
        'Bella|Milo|Luna|Charlie|Daisy|Oscar|Pepper|Rocky|Nala|Biscuit|Willow|Ziggy|Hazel|Toby|Olive|Bruno|Poppy|Simba|Maple|Otis|Juno|Scout|Mochi',
      ),
    },
  ],
  [
    'vehicle|car',
    { name: single('Toyota Corolla|Ford Transit|Volvo XC40|Honda Civic|Renault Clio|Kia Niro|Fiat 500') },
  ],
  [
    'device|phone|sensor|printer',
    {
      name: pair('Lobby|Kitchen|Office|Garage|Warehouse|Reception|Workshop', 'sensor|tablet|camera|thermostat|gateway'),
    },
  ],
  [
    'file|attachment|document|upload|asset',
    { name: fileName, title: (context) => capitalised(spoken(fileStem(context))) },
  ],
  ['image|photo|picture', { name: (context) => `${slugOf(workTitle(context))}.png`, title: workTitle }],
  [
    'field|column|attribute|param|parameter|variable|metric|dimension|setting|option',
    { name: single('status|created_at|region|priority|amount|owner|language|category|quantity|source|score') },
  ],
  ['header', { name: single('Accept|Content-Type|X-Request-Id|Cache-Control|User-Agent') }],
  [
    'repo|repository|branch|bucket|package|cluster|server|service|instance|node|database|db|table|queue|namespace|container|volume|network|pipeline|deployment|function|app|application|environment|host|index|module|stack|resource|vm|pool|secret|workflow|channel|stream|dataset|model|schema|api',
    { name: machineName },
  ],
]);

const AFFIXES =
  /^(?:get|create|update|new|simple|full|minimal|public|base|list)_|(?:_(?:dto|model|response|request|result|out|in|output|input|read|public|summary|details?|data|info|object|entity|schema|resource|list|attributes|properties|view|v?\d+))+$/g;

/** `UserResponse` as `user`. */
const nounIn = memoByText((name) => singular(wordsOf(name).replace(AFFIXES, '')));

export function topicNamed(name: string): Topic | undefined {
  return namedTopic(nounIn(name));
}

/** What an object's fields give away. */
const topicByFields = memoByObject(({ properties }: Shape): Topic | undefined => {
  const names = [...properties.keys()].map(wordsOf).join(' ');
  if (/\b(first_?name|given_name|user_?name|date_of_birth|avatar(_url)?)\b/.test(names)) return PERSON;
  if (/\b(isbn|genres?)\b/.test(names)) return topicNamed('book');
  if (/\b(sku|in_stock|unit_price)\b/.test(names)) return PRODUCT;
  if (/\b(mime_type|file_?size)\b/.test(names)) return topicNamed('file');
  if (/\b(lat|latitude)\b/.test(names)) return topicNamed('place');
  return /\bemail\b/.test(names) && properties.size <= 6 ? PERSON : undefined;
});

/** Nothing for a name such as `data`, which any object may have. */
const tellingNounIn = memoByText((name) =>
  nounIn(name).replace(
    /^(data|item|result|value|record|content|body|object|element|entry|attribute|property|primary|secondary|detail|v\d+)$/,
    '',
  ),
);

export function nounOf({ name, schemaName = '', within }: Owner): string {
  return tellingNounIn(name) || tellingNounIn(schemaName) || tellingNounIn(within?.noun ?? '') || 'overview';
}

const ofAnything: Maker = (context) =>
  `${properName(context)} ${spoken(nounOf(context.slot.owner)).replace(/.* /, '')}`;

export function topicOf(owner: Owner): Topic {
  const { schemaName = '', shape } = owner;
  owner.topic ??= topicNamed(nounOf(owner)) ??
    topicNamed(schemaName) ??
    (shape && topicByFields(shape)) ?? { name: ofAnything };
  return owner.topic;
}

const properParts = pair(
  'North|River|Oak|Maple|Stone|Silver|Clear|Ash|West|Fern|Lake|Red',
  'field|gate|wood|brook|haven|ridge|dale|view|ford|crest|bury',
);

/** A name that a place, a firm, a system or a plan might have, for a thing of which nothing is known. */
export const properName: Maker = (context) => properParts(context).replace(' ', '');
