// An `<img>` does not go through `fetch`, so a mock inside a page hands out its pictures as blobs.
import type { Reply } from '../../server/exchange.js';
import { mediaNamed } from '../../server/media/media.js';
import { memoByText } from '../../support/memo.js';
import { MEDIA_PREFIX } from '../../support/own-origin.js';

const blobUrlOf = memoByText((name): string | undefined => {
  const media = mediaNamed(name);
  const type = String(media?.headers['content-type']);
  return media && URL.createObjectURL(new Blob([new Uint8Array(media.body)], { type }));
}, 100_000);

export function withBlobUrls(reply: Reply, base: string): Reply {
  const start = base + MEDIA_PREFIX;
  if (!reply.body.includes(start)) return reply;
  const turned = (text: string): string => {
    const [first, ...rest] = text.split(start);
    const links = rest.map((piece) =>
      piece.replace(/^[a-z]+-\d+\.[a-z]+|^/, (name) => blobUrlOf(name) ?? start + name),
    );
    return first + links.join('');
  };
  return {
    ...reply,
    body: Buffer.from(turned(reply.body.toString('latin1')), 'latin1'),
    chunks: reply.chunks?.map(turned),
  };
}
