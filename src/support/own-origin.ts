/**
 * Stands for the mock's own origin in generated data. It is replaced as a reply leaves, so that cached answers and saved
 * records are right under every host name and port.
 */
export const OWN_ORIGIN = 'http://mock.troth.invalid';

export const MEDIA_PREFIX = '/__troth/media/';

/** Where the mock serves a picture or a file. Each number gives another. */
export function mediaPath(medium: 'avatar' | 'photo' | 'logo' | 'file', number: number): string {
  return `${MEDIA_PREFIX}${medium}-${(number >>> 0) % 100_000}.${medium === 'file' ? 'pdf' : 'png'}`;
}
