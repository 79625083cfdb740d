import { mediaPath } from '../../../support/own-origin.js';
import { percentEncode } from '../../../support/percent.js';
import { annotation } from '../../shape.js';
import { byAnyWord, wordsOf } from '../names.js';
import type { Context, Identity, Maker } from '../run.js';
import { hintsOf } from './described.js';
import { slugOf } from './text.js';
import { company, nounOf, topicNamed, topicOf } from './topics.js';

type Medium = Parameters<typeof mediaPath>[0];

const mediumNamed = byAnyWord<Medium | 'none'>([
  ['html|page|api|upload|callback|webhook|self|next|prev|previous|profile_url|repo|registry', 'none'],
  ['avatars?|gravatar|headshot|portrait|profile_(image|pic|picture|photo)', 'avatar'],
  ['logos?|icons?|favicon|badge|emblem', 'logo'],
  [
    'images?|img|photos?|pictures?|pic|thumb|thumbnails?|cover|banner|poster|artwork|screenshots?|preview|background',
    'photo',
  ],
  ['download|attachments?|pdf|files?|documents?|receipt', 'file'],
]);

const SIZE_OR_LINK = /^(url|uri|href|src|link|source|small|medium|large|original|default|full|\d+x\d+)(_url)?$/;

/** A `url` that a client may set is that of something else, such as a webhook's target. */
function recordAddressedBy({ slot: { name, owner }, shape }: Context): Identity | undefined {
  if (/^(self|href|self_(url|link)|api_url)$/.test(wordsOf(name)) || (name === 'url' && annotation(shape, 'readOnly')))
    return (
      owner.record ?? (/^_?(links|self)$/.test(owner.name) && /self/.test(name + owner.name) ? owner.within : undefined)
    );
  return undefined;
}

/** A picture or a file, where the mock can serve one. Else a page. */
export const url: Maker = (context) => {
  const { run, slot, shape } = context;
  const isOfOwner = SIZE_OR_LINK.test(wordsOf(slot.name));
  const named = mediumNamed(slot.name) ?? (isOfOwner ? mediumNamed(nounOf(slot.owner)) : undefined);
  const medium = named ?? (hintsOf(shape).isPicture ? 'photo' : 'none');
  const record = medium === 'none' && run.origin ? recordAddressedBy(context) : undefined;
  if (record?.pathOf) return run.origin + record.pathOf(record);
  if (medium === 'none') return `https://example.com${path(context)}`;

  const isPortrait =
    medium === 'photo' && topicOf(slot.owner) === topicNamed('person') && !/cover|banner|background/i.test(slot.name);
  const served = mediaPath(isPortrait ? 'avatar' : medium, slot.serial);
  return run.origin ? run.origin + served : `https://example.com${served.slice(served.lastIndexOf('/'))}`;
};

export const path: Maker = ({ random, slot }) => {
  const topic = slugOf(wordsOf(slot.name).replace(/(^|_)(url|uri|href|link|path|location|self|html_url)$/, ''));
  const key = topic ? undefined : slot.owner.record?.key;
  const number = key === undefined ? random.int(1, 9999) : percentEncode(key);
  return `/${
    topic ||
    slugOf(nounOf(slot.owner))
      .replace(/(?<![aeiou])y$/, 'ie')
      .replace(/(s|x|ch)$/, '$1e')
      .concat('s')
  }/${number}`;
};

export const domain: Maker = (context) => `${slugOf(company(context))}.example.com`;
export const website: Maker = (context) => `https://${domain(context)}`;
