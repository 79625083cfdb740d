// Every rule about English words that the graph and the verifier use. They are the weakest evidence, so they are kept
// here as data, where they can be read and corrected together.
import { singular, wordsOf } from '../schema/generate/names.js';
import { memoByText } from '../support/memo.js';

type Test = (name: string) => boolean;

function matching(before: string, words: string, after: string): Test {
  const pattern = new RegExp(`${before}(?:${words.trim().split(/\s+/).join('|')})${after}`);
  return (name) => pattern.test(wordsOf(name));
}

const exactly = (words: string): Test => matching('^', words, '$');
const containing = (words: string): Test => matching('(?:^|_)', words, '(?:_|$)');
const startingWith = (words: string): Test => matching('^', words, '(?:_|$)');
const endingIn = (words: string): Test => matching('(?:^|_)', words, '$');

/** `ownerId` and `owner_id` as `ownerid`. */
export const squeezed: (name: string) => string = memoByText((name) => wordsOf(name).replaceAll('_', ''), 20_000);
export const isPlural = (name: string): boolean => singular(wordsOf(name)) !== wordsOf(name);

// Segments of paths.

/** It names an operation on the collection before it, as in `/users/create`. */
export const isCrudVerb = exactly('create new add list all search get show update edit delete remove register');
export const isAddingVerb = exactly('create new add register');
export const isFinderVerb = startingWith('find search filter query');
export const isSearchWord = exactly('find search filter query lookup scan');
export const isDeletingVerb = exactly('delete remove destroy');

/** A POST that ends in one of these makes something new, although its path names no collection. */
export const isMakingVerb = containing(`
  create new add register signup sign_up send submit compose upload import publish clone copy duplicate fork forks
  generate migrate`);

/** Under a record, these make another thing and leave the record as it is. */
export const isCopyingVerb = containing('copy clone duplicate forks? invite');

/** A POST that ends in one of these only reads. */
export const isReadingVerb = endingIn(`
  search filter query find list lookup count paginate history validate check preview render calculate estimate`);

export const isLoginVerb = containing('login log_in signin sign_in authenticate authorize');

/** A path that ends in one of these may be a login, if it takes a password. */
export const isLoginNoun = containing('auth authentication oauth2? tokens? jwt sessions? logon');
/** After such a noun, as in `/auth/local` and `/jwt/create`, it still is. */
export const isLoginMethod = exactly('local create obtain pair new basic password credentials email(?:_password)?');
/** It takes a password for some other end than logging in. */
export const isAccountVerb = containing(`
  register registration signup sign_up reset forgot recover recovery change update verify confirm refresh renew revoke
  activate invite delete link test personal`);
export const isPlainLoginVerb = exactly('log_?in sign_?in authenticate');
export const isSignUpTitle = containing(
  'register registration signup sign_up (?:create|new|add)_(?:a_|an_)?(?:new_)?(?:user|account)(?!_(?:session|token))',
);
export const isSignUpPath = exactly('register registrations? signup sign_up users? accounts?');
export const isRepeatedPassword = containing('password_confirm(?:ation)? confirm_password re_password password_?2');
/** It takes the tokens that a login gave. */
export const isTokenVerb = containing('refresh renew verify validate introspect');
export const isPasswordField = endingIn('password passwd pass pwd passphrase passcode secret');
export const isUserField = endingIn('username user email mail login identifier identity account name id phone mobile');
export const isCsrfName = containing(
  'csrf xsrf csrftoken csrfmiddlewaretoken xsrftoken authenticity verification_token',
);
/** The likeliest first. */
export const TOKEN_FIELDS = `
  accesstoken access authtoken authenticationtoken bearertoken token jwt jwttoken sessiontoken clienttoken usertoken
  apitoken apikey key idtoken sessionid sessionkey`
  .trim()
  .split(/\s+/);

export const isTokenField: Test = (name) => TOKEN_FIELDS.includes(squeezed(name));

const LOGGING_OUT = 'logout log_out logoff log_off signout sign_out';
const STOPPING = 'shutdown shut_down poweroff reboot restart halt quit';
const DESTROYING = `${LOGGING_OUT} ${STOPPING}
  revoke seal reset purge flush wipe clear truncate destroy prune erase drop evict invalidate terminate kill stop tidy
  cleanup clean_up gc vacuum rotate rekey regenerate step_down restore rollback uninstall delete remove disable
  deactivate suspend pause drain lock`;
const MOVING = 'rename transfer move';
const ENDING = `${DESTROYING} ${MOVING} cancel archive close void merge`;

/** What it does may reach far, and cannot be undone. */
export const isDestroyingVerb = containing(DESTROYING);
/** Of those, the ones that leave no doubt. */
export const isGraveVerb = containing(`${LOGGING_OUT} ${STOPPING} revoke seal reset purge wipe truncate destroy erase`);
export const startsWithDestroyingVerb = startingWith(DESTROYING);
/** Some APIs do these on a GET. */
export const isHarmfulRead = exactly(
  `${LOGGING_OUT} ${STOPPING} revoke seal flush (?:purge|wipe|delete|remove|destroy)(?:_[a-z]*[^s])?`,
);
export const isLogoutVerb = containing(LOGGING_OUT);
export const isStoppingVerb = containing(`${STOPPING} seal stop`);
export const isAboutCredentials = containing('revoke tokens? sessions? password credentials? keys? user self');
/** Afterwards the record is under another key. */
export const isMovingVerb = containing(MOVING);
/** Afterwards little else can be done with the record. */
export const isUndoingVerb = exactly('cancel void refund archive close unpublish deactivate disable stop unlock');
export const isEndingVerb = containing(ENDING);
export const isChangingVerb = containing(
  `${ENDING} update edit modify change replace set mark enable reload approve reject accept assign unassign ban refund activate unlock unseal promote demote upgrade install`,
);
/** It takes something from the records that its body names. */
export const isTakingVerb = containing('merge move delete remove');
/** Creating one of these does something to the record that it names. */
export const isActionNoun = endingIn(
  'refunds? cancellations? captures? reversals? chargebacks? revocations? approvals?',
);
/** A write to it may change the run's own credentials. */
export const isCredentialNoun = endingIn('password passwd passphrase mfa 2fa totp');

/** A new one of these may shut everybody out, the run included. */
export const isLockingNoun = containing(`
  rate_?limits? throttles? throttling firewalls? maintenance enforcements? ip_(?:allow|white|block|black|deny)_?lists?`);

/** For a verb of an action, the statuses that it may lead to and that do not follow from its stem. The likeliest first. */
const OUTCOMES = new Map(
  `pay:paid,succeeded,completed send:sent ship:shipped cancel:cancelled,canceled,void close:closed approve:approved
  accept:accepted,approved reject:rejected,declined decline:declined,rejected archive:archived publish:published,live
  complete:completed,done,finished finish:finished,completed,done confirm:confirmed,succeeded capture:captured,succeeded
  activate:active,enabled reactivate:active enable:enabled,active resume:active,running unpause:active,running
  restore:active unarchive:active unsuspend:active deactivate:inactive,disabled disable:disabled,inactive reopen:open
  start:running,in_progress,active restart:running stop:stopped pause:paused suspend:suspended unpublish:draft,unpublished
  submit:submitted,pending finalize:finalized,open refund:refunded sell:sold hold:held,on_hold checkout:placed,completed`
    .trim()
    .split(/\s+/)
    .map((entry) => [entry.replace(/:.*/, ''), entry.replace(/.*:/, '').split(',')]),
);
export const outcomesOf = (verb: string): string[] => OUTCOMES.get(verb) ?? OUTCOMES.get(verb.replace(/_.*/, '')) ?? [];
/** `mark_as_paid` as `paid`. */
export const withoutFiller = (action: string): string => action.replace(/^(?:mark|set|make)_(?:as_|to_)?/, '');
export const isStatusField = endingIn('status state');

// Nouns.

/** `/users/by-name/{name}` says what the key is, and not what it is of. */
export const isKeyWord = exactly('(?:by_)?(?:id|uuid|name|slug|username|login|email|number|code) by_key');

/** What an API calls its users. */
export const isUserNoun = exactly('user person account');
/** What it calls the caller. */
export const isSelfNoun = exactly('me self whoami myself current_user profile');
/** The last two words of a path that shows the caller. */
export const isCallerPath = matching(
  '',
  '(?:^|_)(?:me|self|whoami|myself|current_user|userinfo) (?:users?|accounts?)_(?:current|profile) ^(?:(?:api|v\\d+|auth)_)?(?:user|profile|account)',
  '$',
);
/** A field or a parameter of this name usually holds a user. */
export const isUserRole = endingIn(`
  user username login owner author assignee reviewer member collaborator creator follower manager admin recipient`);

/** Of those, the one whose record it is. */
export const isOwnerRole = exactly('owner author creator created_by');

/** A field that says whose a record is, what its user may do, or what has become of it. */
export const isPrivilege: Test = matching(
  '^(?:is_|has_)?(?:[a-z]+_)?',
  `owner author creator created_by user tenant roles? admin superuser staff moderator permissions? scopes? verified confirmed
  approved paid premium plan tier balance credits? points karma status state likes votes (?:likes?|votes?|views?)_count`,
  '(?:_id)?$',
);

const RPC_VERB = '(?:create|add|list|get|info|update|edit|delete|remove)';
const RPC_VERBS = new RegExp(`^${RPC_VERB}_|_${RPC_VERB}$`);

/** `createNote` and `channels.list` without their verbs. */
export const nounOfCall = (name: string): string => singular(wordsOf(name).replace(RPC_VERBS, ''));

/** `/users/createWithList` makes what the word before it names. */
export const isBulkCreate = exactly('create_with_(?:list|array) create_many (?:bulk|batch)_create');

const SCHEMA_AFFIXES =
  /^(?:create|new|simple|full|minimal|public|base)_|_(?:dto|model|response|result|out|output|read|public|summary|details?|info|item|entity|schema|resource)$/g;

/** `UserResponse` and `simple-user` as `user`. */
export const nounOfSchema = (name: string): string => singular(wordsOf(name).replace(SCHEMA_AFFIXES, ''));

// Fields.

export const ID_FIELDS = ['uuid', 'guid', 'uid', 'sid'];
/** These count records within their parent. */
export const NUMBER_FIELDS = ['number', 'index', 'iid', 'num', 'no'];
export const NAME_FIELDS = ['slug', 'key', 'login', 'username', 'handle', 'name', 'code', 'path', 'title', 'email'];
export const URL_FIELDS = ['url', 'self', 'href', 'uri', 'link'];

/** What may follow a noun in the name of a reference: `customer_id`, `category_slug`. */
export const REFERENCE_SUFFIX = /^(?:(.+)_)?((?:uu|gu)?id|slug|key|name|number|code|url|uri|href)s?$/;
export const isIdOrIds = endingIn('id ids uuid uuids guid guids');
/** A provider may allow each value of it only once. */
export const isOftenUnique = endingIn(
  'mail email emails username login handle slug name title code sku key isbn url phone',
);
/** Of those, the ones by which people tell records apart. */
export const isNameField = endingIn('mail email emails username login handle slug name title');
/** A write must repeat it, to show that it knows the record's latest state. */
export const isVersionField = endingIn('sha version etag revision rev');
/** A change to it may lock the caller out. */
export const isLoginField = endingIn('email username login password');
export const isSecretField = endingIn('password passwd passphrase secret token key dsn credentials?');
export const isAddressField = containing('urls? uris? endpoint host headers?');
/** Records of any kind have it. */
export const isCommonField = exactly('id uuid status state type object (?:created|updated)(?:_at)?');
export const isUsedOnce = containing('idempotency nonce request_id');

export const isEnvelopeName = exactly(`
  data items? results? records? content values? payload entries list elements rows hits resources? response body
  embedded objects?`);
export const isBesidePayload = exactly(`
  links? errors? warnings? messages? msg meta metadata included pagination paging page_info status status_code code
  success ok jsonapi count total request_id timestamp api_version schema type kind object`);
export const isPageFact = exactly('limit offset page per_page page_size total_count has_more next previous');
/** It holds a part of the record's own fields. */
export const isFieldGroup = exactly('attributes metadata properties fields');

/** A record with this field set has been deleted, although it can still be read. */
export const isDeletionMark = exactly('deleted is_deleted deleted_at removed_at');

/** It changes by itself, or with every write. */
export const isVolatileField = containing(`
  updated? modified changed edited touched accessed seen last(?!_name) expires? expiry ttl timestamp version revision rev etag sha
  hash checksum views? hits history request_id trace_id nonce signature token`);
/** Its value names a step in a record's life. */
export const isStepField = endingIn('status state stage phase action event transition to');
/** As a filter, `true` may add such records to a list, and not keep only those. */
export const isUsuallyHidden = containing(
  'archived deleted removed trashed hidden private drafts? inactive disabled expired',
);

// Error messages.

export const saysUnknownRecord = containing('pk hyperlink not_exist not_found unknown no_such');
export const saysNoSuchRecord = containing('pk not_exists? doesn_t_exist not_found no_such must_exist foreign_key');
export const saysTaken = containing('already taken duplicate duplicated unique in_use');
/** A member of an error that says what is wrong, and is no field of the request. */
export const isErrorMember = exactly(`
  message messages msg detail details title type status code error errors description reason url instance path name
  field loc pointer source data`);
