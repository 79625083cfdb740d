// What a text looks like, by the name of its field. The first entry that fits wins.
import { memoByText } from '../../../support/memo.js';
import { hashText } from '../../../support/random.js';
import { byMeaning, wordsOf } from '../names.js';
import type { Context, Maker } from '../run.js';
import * as codes from './codes.js';
import { date, dateTime, httpDate } from './moments.js';
import { email, firstName, fullName, lastName, username } from './people.js';
import { city, country, locale, ofPlace, region, street } from './places.js';
import { oneOf, slugOf } from './text.js';
import * as topics from './topics.js';
import { domain, path, url, website } from './urls.js';

const { between, digits, hex } = codes;

/** The text is of something else than the object that has it, such as its author. */
const ofAnother =
  (maker: Maker, stem?: string): Maker =>
  ({ run, random, slot, shape }) => {
    const other = { ...slot };
    other.subject = stem === undefined ? slot.serial : slot.owner.serial + hashText(stem);
    return maker({ run, random, slot: other, shape });
  };

/** `customer` in `customer_name`. */
const stemOf = ({ slot }: Context): string => stemIn(slot.name);
const stemIn = memoByText((field) =>
  wordsOf(field).replace(
    /_?((display|full|short|long|friendly|legal|common|nick|user|first|last)_?)?(name|title|label|alt|caption|e?mail(_address)?|login)$/,
    '',
  ),
);

function isOwn(context: Context, stem: string): boolean {
  return (
    stem === '' ||
    topics.nounOf(context.slot.owner).endsWith(stem) ||
    /^(primary|contact|work|default|short|long|full|alt|alternate|alternative|original|new|old|local|official)$/.test(
      stem,
    )
  );
}

/** `sender_email` belongs with `sender_name`. */
const personal =
  (maker: Maker): Maker =>
  (context) => {
    const stem = stemOf(context);
    return (isOwn(context, stem) ? maker : ofAnother(maker, stem))(context);
  };

function naming(part: 'name' | 'title'): Maker {
  return (context) => {
    const stem = stemOf(context);
    const isOfOwner = isOwn(context, stem);
    const topic = isOfOwner ? topics.topicOf(context.slot.owner) : topics.topicNamed(stem);
    const maker = topic ? (topic[part] ?? topic.name) : topics.properName;
    return (isOfOwner ? maker : ofAnother(maker, stem))(context);
  };
}

export const name: Maker = naming('name');
export const about: Maker = (context) => {
  if (isOfFailure(context)) return failure(context);
  const maker = topics.topicOf(context.slot.owner).about ?? topics.aboutAnything;
  const isLong =
    maker === topics.topicNamed('article')?.about && /^(body|content|text|markdown)$/.test(context.slot.name);
  const { slot } = context;
  const paragraphs = (isLong ? [0, 1, 2, 3] : [0]).map((step) =>
    ofAnother(maker)({ ...context, slot: { ...slot, serial: slot.serial + step } }),
  );
  return paragraphs.join(' ');
};

const slug: Maker = (context) => {
  const { run, slot } = context;
  const source =
    wordsOf(slot.name) === 'slug' &&
    ['title', 'name', 'headline'].find((next) => slot.owner.shape?.properties.has(next));
  const text = source ? run.member(slot.owner, source) : undefined;
  return slugOf(typeof text === 'string' ? text : '') || slugOf(name({ ...context, slot: { ...slot, name: '' } }));
};

const hasSibling = ({ slot }: Context, pattern: RegExp): boolean =>
  [...(slot.owner.shape?.properties.keys() ?? [])].some((sibling) => pattern.test(sibling));

const base64: Maker = (context) => Buffer.from(codes.token(context)).toString('base64');
const status = oneOf('active|pending|completed');
const state: Maker = (context) => (hasSibling(context, /city|zip|postal|country/i) ? region : status)(context);
const comparison = oneOf('eq|gt|lt');
const channel = oneOf('web|api|mobile');
const cloudRegion = oneOf('us-east-1|eu-west-1|ap-southeast-2');
const failure = oneOf('The request timed out.|The value is not valid.|The service was not available.');
const isOfFailure = ({ slot }: Context): boolean =>
  /error|fail|warning|exception/i.test(`${slot.name} ${slot.owner.name}`);
const message: Maker = (context) => {
  if (isOfFailure(context)) return failure(context);
  if (/(status|state|result|response)_?m/i.test(context.slot.name)) return 'Completed without errors.';
  return hasSibling(context, /^(id|.*(author|user|sender).*)$/i)
    ? ofAnother(topics.remark)(context)
    : 'The request was successful.';
};

export const makerNamed: (name: string) => Maker | undefined = byMeaning<Maker>([
  ['e?mail|email_address|reply_to|cc|bcc', personal(email)],
  ['etag', (context) => `"${hex(16)(context)}"`],
  ['header_(last_modified|date|expires)', httpDate],
  ['cache_control', oneOf('no-cache')],
  ['set_cookie', (context) => `session=${codes.token(context)}; Path=/`],
  ['content_disposition', (context) => `attachment; filename="${topics.fileName(context)}"`],
  ['user_agent|browser', oneOf('Mozilla/5.0 (X11; Linux x86_64) Firefox/128.0')],
  ['base64[a-z_]*', base64],
  ['iso_?2[a-z_]*', ofPlace('alpha2')],
  ['(room|seat|table|gate|track|episode|page|line)_(number|no)', between(1, 40)],
  ['(eye|hair)_colou?r', oneOf('brown|black|grey')],
  ['continent_code', oneOf('EU|NA|AS')],
  ['(short_(commit|sha|hash))|(commit|sha|hash)_short', hex(7)],
  ['(preview|file|image|download|storage|resource|content|document)_location', url],
  ['(payment|loan|contract|billing|lease)_terms?', oneOf('30 days|12 months|24 months')],
  [
    'last_[a-z_]*(attempt|report|check|sync|update|activity|access|visit|contact|refresh|scan|poll|backup|change)',
    dateTime,
  ],
  [
    'name_(ascii|[a-z]{2}|local|native|short|long)',
    (context) => name({ ...context, slot: { ...context.slot, name: 'name' } }),
  ],
  ['grant_type', oneOf('authorization_code|client_credentials')],
  ['(sort|order)_(direction|dir)|sort_order', oneOf('asc|desc')],
  ['token_type', oneOf('Bearer')],
  ['expires_in', oneOf('3600')],
  ['lat|latitude', ofPlace('latitude')],
  ['lng|lon|long|longitude', ofPlace('longitude')],
  ['first_?name|given_name|forename', personal(firstName)],
  ['middle_?name', ofAnother(firstName)],
  ['last_?name|family_name|surname', personal(lastName)],
  ['user_?name|login_?name|login|handle|nick_?name|screen_name|alias|twitter|instagram', personal(username)],
  [
    'author|owner|assignee|customer|recipient|sender|creator|contact|artist|director|manager|reviewer|holder|person|user|actor|contributor|collaborator|reporter|writer|requestor|requester|approver|illustrator|editor|translator|composer|photographer|producer|coach|trainer|instructor|borrower|[a-z]+ed_by',
    ofAnother(fullName),
  ],
  ['salutation|honorific', oneOf('Ms|Mr|Dr')],
  ['gender|sex', oneOf('female|male')],
  ['host_?name|host|domain|domain_name|fqdn|server|dns|dns_name', domain],
  ['file_?name|file|attachment', ofAnother(topics.fileName)],
  ['extension|ext|file_type', oneOf('pdf|png|csv')],
  ['job|job_title|occupation|profession|designation', topics.jobTitle],
  ['(state|province)_name', region],
  ['country_id', ofPlace('alpha2')],
  ['name', name],
  ['uuid|guid|(request|correlation|trace)_id', codes.uuid],
  ['arn', (context) => `arn:aws:service:us-east-1:123456789012:${topics.machineName(context)}`],
  ['urn', (context) => `urn:uuid:${codes.uuid(context)}`],
  ['id|identifier|sid|uid|gid|oid|pk', codes.id],
  ['linkedin|facebook|youtube|github|wiki|documentation|docs?|terms|download|next|prev|previous|uris', url],
  ['website|homepage|web_?site_url|homepage_url|blog|site', website],
  [
    'url|uri|href|link|permalink|endpoint|src|self|avatar|image|img|photo|picture|logo|icon|thumb|thumbnail|cover|banner|poster|artwork|coverart|\\d+x\\d+|screenshot|webhook|callback|referr?er|redirect',
    url,
  ],
  ['time_?zone|tz', ofPlace('zone')],
  ['iso_duration', codes.duration],
  [
    '(response|elapsed|execution|processing|run|up|wait)_?time|latency|duration|elapsed|timeout|interval|delay|ttl',
    between(20, 900),
  ],
  [
    'at|timestamp|time|datetime|date_time|created|updated|modified|expires|expiration|expiry|since|until|deadline|published|last_(login|seen|used|run)|start|end|utc|ts',
    dateTime,
  ],
  [
    'before|after|added|sent|posted|submitted|received|started|finished|completed|closed|removed|released|issued|when|till|dt',
    dateTime,
  ],
  ['weekday|day_of_week', oneOf('Monday|Tuesday|Wednesday|Thursday|Friday')],
  ['date|day|birthday|dob|on|due', date],
  ['week', between(1, 52)],
  ['hour|minute|second', between(1, 23)],
  ['year|season', between(2015, 2025)],
  ['month', between(1, 12)],
  ['phone|phone_number|mobile|mobile_number|telephone|tel|fax|fax_number|msisdn|cell', codes.phone],
  ['ipv6|ipv6_address', codes.ipv6],
  ['ip|ip_address|ipv4|ipv4_address|gateway|remote_addr', codes.ipv4],
  ['cidr|cidr_block|subnet|ip_range', ({ random }) => `10.${random.int(0, 99)}.0.0/16`],
  ['netmask|mask', oneOf('255.255.255.0')],
  ['nameserver|proxy|broker|smtp', domain],
  ['mac|mac_address', codes.mac],
  ['port', oneOf('443|8080|5432')],
  ['(line|address|street)_?[23]|suite|apartment', between(2, 40, 'B')],
  ['(house|street|building)_(number|no)|floor', between(1, 40)],
  ['street|address|addr|street_address|(line|address|street)_?1', street],
  ['city|town|locality|location|place|municipality|district|destination', city],
  ['region', (context) => (hasSibling(context, /city|zip|postal|country/i) ? region : cloudRegion)(context)],
  ['zone|datacenter|data_center', cloudRegion],
  ['(state|province|region)_(code|abbr[a-z]*)', ofPlace('regionCode')],
  ['province|county|territory', region],
  ['zip|zip_?code|postal|postal_?code|post_?code', ofPlace('postcode')],
  ['country_?code|country_iso|iso2|alpha_?2', ofPlace('alpha2')],
  ['iso3|alpha_?3', ofPlace('alpha3')],
  ['country|nationality', country],
  ['continent', oneOf('Europe|North America|Asia')],
  ['capital|market|area', city],
  ['coordinates?|loc|geo', (context) => `${ofPlace('latitude')(context)},${ofPlace('longitude')(context)}`],
  ['abbreviation|abbr|initials?|acronym', oneOf('NW|BL|HS|EG')],
  ['iso', ofPlace('alpha2')],
  ['tld', oneOf('com|org')],
  ['airport|iata|iata_code|airport_code', ofPlace('airport')],
  ['currency_symbol', oneOf('$|€|£')],
  ['currency|currency_code|ccy', ofPlace('currency')],
  ['language|lang|language_code', ofPlace('language')],
  ['locale|culture', locale],
  ['iban', oneOf('DE89370400440532013000|GB82WEST12345698765432')],
  ['bic|swift|swift_code', oneOf('DEUTDEFF|NWBKGB2L')],
  ['last_?4|last_four|pin|mcc|digits?', digits(4)],
  ['otp|bin|fips|fips_code|verification_code', digits(6)],
  ['imei|imsi|iccid', digits(15)],
  ['vin', oneOf('1HGCM82633A004352|WVWZZZ1JZXW000001')],
  ['doi', ({ random }) => `10.1000/${random.int(100, 999)}`],
  ['cvv|cvc', digits(3)],
  ['card_number|pan', oneOf('4242424242424242|5555555555554444')],
  ['card_(brand|type)', oneOf('visa|mastercard')],
  ['(account|routing|tax|vat|registration)_(number|no)|ssn|ein|vat|vatin|npi', digits(9)],
  ['isbn|isbn_?13|ean|gtin|upc|barcode', codes.barcode],
  ['symbol|ticker', oneOf('ACME|NWND|BLBD')],
  [
    'company|organi[sz]ation|org|brand|vendor|manufacturer|publisher|provider|carrier|merchant|supplier|issuer|bank|employer|partner|make|agency|isp|distributor|authority|sponsor|advertiser|lender|insurer|factory|studio',
    ofAnother(topics.company),
  ],
  ['product|item', ofAnother(topics.product)],
  ['genre', oneOf('Drama|Jazz|Comedy|Folk|Documentary')],
  ['camera|device', oneOf('Pixel 8|iPhone 15')],
  ['weather|forecast', oneOf('Sunny|Light rain|Overcast')],
  ['category|topic|industry|sector|section|interest', ofAnother(topics.category)],
  ['tag|tag_list|keyword|hashtag|(search_|^)term|query|search|q|word', ofAnother(topics.tag)],
  ['department|team|group|division', oneOf('Marketing|Engineering|Support|Finance|Design')],
  ['colou?r|hex|background|foreground', (context) => `#${hex(6)(context)}`],
  [
    'price|amount|total|subtotal|cost|balance|fee|tax|discount|revenue|salary|budget|charge|spend|credit|debit|profit|income|turnover|margin|cpc|cpm|rpm|payout|premium',
    codes.decimal,
  ],
  ['percent|percentage|progress|score', between(5, 100)],
  ['rate|ratio|probability|confidence|ctr|factor', ({ random }) => (random.int(1, 99) / 100).toFixed(2)],
  ['rating|stars|rank|level|position|order|sequence|index|priority', between(1, 5)],
  [
    'count|limit|remaining|retry_after|quantity|qty|size|page|offset|length|width|height|weight|depth|distance|age|speed|capacity|volume|temperature|bytes|seconds|minutes|hours|days|ms|min|max|points|views|num|threshold|clicks?|impressions?|likes|votes?|visits?|downloads|usage|minimum|maximum|average|avg|sum|radius|altitude|memory|cpu|miles?|scale|x|y|z|axis|odds|(kilo|centi|milli)?(meter|metre|gram)s?|km|kg|feet|inches|degrees?|magnitude|velocity|pressure|humidity|angle|diameter|mass|area_size|high|low|top|left|right|bottom',
    between(1, 120),
  ],
  ['stdout|output|log', oneOf('Finished in 2.4 s')],
  ['copyright|attribution', (context) => `© 2025 ${topics.company(context)}`],
  ['bio|biography|about', topics.biography],
  ['error|failure|warning|exception|stderr|trace|stacktrace|stack_trace', failure],
  [
    'reason|cause',
    (context) =>
      (isOfFailure(context) ? failure : oneOf('Requested by the customer|No longer needed|Entered twice'))(context),
  ],
  ['message|msg', message],
  ['comment|notes?|remark|feedback|review|memo|reply|answer|instructions?', ofAnother(topics.remark)],
  ['html', (context) => `<p>${about(context)}</p>`],
  [
    'description|desc|summary|body|text|content|details?|excerpt|abstract|overview|synopsis|snippet|info|information|markdown|explanation|purpose|subtitle|tagline|intro|help|hint|sentence|phrase|quote|narrative|transcript|translation|motto|mission|goal|disclaimer|footer|recommendation|suggestion|definition|paragraph|annotation',
    about,
  ],
  ['question|prompt', oneOf('How do I change my address?|When will my order arrive?|Can I pay by invoice?')],
  ['title|subject|headline|heading|caption|label|alt', naming('title')],
  ['slug', slug],
  ['sha_?256|digest', hex(64)],
  ['md5', hex(32)],
  ['sha|sha_?1|hash|checksum|fingerprint|commit|thumbprint', hex(40)],
  ['password|passphrase|passwd|pwd|pass|psk', codes.password],
  ['certificate|cert|blob|pem|raw|(signed|encrypted|encoded|binary)_[a-z]+', base64],
  [
    'json|payload|config|configuration|metadata|meta|schema|args?|arguments?|context|options',
    oneOf('{"enabled":true}'),
  ],
  ['xml', oneOf('<enabled>true</enabled>')],
  ['css', oneOf('body { margin: 0 }')],
  ['selector', oneOf('#main|.price|h1')],
  ['sql', oneOf('SELECT id FROM orders')],
  ['script|cmd|entrypoint|cli', oneOf('./run.sh')],
  ['separator|delimiter', oneOf(',')],
  [
    'suffix',
    (context) => (hasSibling(context, /(first|last|given|family).?name/i) ? oneOf('Jr.|II') : codes.digits(2))(context),
  ],
  ['slogan', oneOf('Made to last.|Simple by design.|Here when you need us.')],
  ['svg', oneOf('<svg xmlns="http://www.w3.org/2000/svg"/>')],
  ['transport', oneOf('http|tcp')],
  ['emoji', oneOf('🙂|🚀|🌿')],
  ['token|secret|key|cursor|signature|nonce|jwt|marker|salt|session|credential|apikey|authorization', codes.token],
  ['(status|http|response)_code', oneOf('200')],
  ['error_code', oneOf('invalid_request|not_found|timeout')],
  [
    'sku|code|reference|ref|serial|serial_number|model|coupon|voucher|invoice|transaction|receipt|contract|confirmation|identification|registration|isrc',
    codes.code,
  ],
  ['number|no|nr', digits(6)],
  ['version|release|revision|build|firmware', codes.version],
  ['(content|mime|media)_?type|mime', oneOf('application/json|image/png|application/pdf')],
  ['format', oneOf('json|csv|xml')],
  ['encoding|charset', oneOf('utf-8')],
  ['codec', oneOf('h264|aac')],
  ['resolution', oneOf('1920x1080|1280x720')],
  ['orientation|alignment', oneOf('horizontal|vertical')],
  ['engine|framework|runtime|system|tool', oneOf('node|python|java')],
  ['auth|authentication', oneOf('basic|oauth2')],
  ['algorithm|alg|algo', oneOf('SHA256|RS256')],
  ['protocol|scheme', oneOf('https|http')],
  ['payment_(method|type)', oneOf('card|bank_transfer|cash')],
  ['(shipping|delivery)_method', oneOf('standard|express')],
  ['^method|(http|request)_method|verb', oneOf('GET|POST|PUT')],
  ['os|platform|operating_system', oneOf('linux|windows|macos|ios|android')],
  ['arch|architecture', oneOf('x86_64|arm64')],
  ['environment|env|stage', oneOf('production|staging|development')],
  ['branch', oneOf('main|develop|release')],
  ['license|licence', oneOf('MIT|Apache-2.0')],
  ['state', state],
  ['status|phase|verification|approval', status],
  ['availability|presence', oneOf('available|unavailable')],
  ['decision|consent', oneOf('approved|declined')],
  ['sentiment', oneOf('positive|neutral|negative')],
  ['rel|relation|relationship', oneOf('self|parent|related')],
  ['grade', oneOf('A|B|C')],
  ['op|comparison', comparison],
  [
    'operator',
    (context) =>
      (hasSibling(context, /^(values?|field|key|operands?|property|attribute)$/i)
        ? comparison
        : ofAnother(topics.company))(context),
  ],
  ['material', oneOf('Cotton|Steel|Oak')],
  ['specialty|speciality|discipline|skill', oneOf('Cardiology|Accounting|Photography')],
  ['feature|capability|addon', oneOf('export|sharing|analytics')],
  ['(entity|resource|object|owner|parent|target|source)_type|entity|object', oneOf('user|order|project')],
  ['result|outcome', oneOf('success')],
  ['health', oneOf('ok')],
  ['severity|impact|risk|quality', oneOf('low|medium|high')],
  ['visibility|privacy|access', oneOf('public|private')],
  ['role', oneOf('admin|editor|viewer')],
  ['scope|permission|privilege', oneOf('read|write|admin')],
  ['action|trigger|operation|event|event_type|activity|command', oneOf('create|update|delete')],
  ['origin', (context) => (hasSibling(context, /^destination$/i) ? ofAnother(city) : channel)(context)],
  ['source|channel|medium', channel],
  ['direction', oneOf('inbound|outbound')],
  ['sort|sort_by|order_by|field|column|attribute|property|parameter|param|metric', oneOf('name|created_at|status')],
  ['frequency|timeframe|period|recurrence|cycle|granularity', oneOf('daily|weekly|monthly')],
  ['cron|schedule', oneOf('0 6 * * *|*/15 * * * *')],
  ['unit|uom', oneOf('kg|cm|pcs')],
  ['regex|regexp|pattern', oneOf('^[a-z]+$')],
  ['filter|expression|condition|criteria|rule|predicate|constraint', oneOf('status=active')],
  ['theme', oneOf('light|dark')],
  [
    'flag|enabled|active|success|required|verified|ready|default|public|primary|locked|checked|deleted|online|read|unread|selected|allowed|visible|hidden|valid|available|subscribed|unsubscribed|approved|[a-z]{3,}able',
    oneOf('true|false'),
  ],
  ['plan|tier|edition', oneOf('standard|premium|basic')],
  [
    'type|kind|method|mode|class|classification|family|style|variant|strategy|policy|template|layout|view|behaviou?r',
    oneOf('standard|custom|default'),
  ],
  ['path|folder|directory|dir|route|prefix', path],
  [
    'namespace|cluster|bucket|repo|repository|service|project|app|application|database|table|queue|container|package|module|network|instance|resource|node|workspace|component|target',
    ofAnother(topics.machineName),
  ],
]);
