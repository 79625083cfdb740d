// Writes pixels in the image formats that specs name.
import type * as Jpeg from 'jpeg-js';
import type * as Gif from 'omggif';
import { lazyPackage, encodePng as png } from '../../support/runtime.js';
import type { Pixels } from './draw.js';

const jpegJs = lazyPackage<typeof Jpeg>('jpeg-js');
const omggif = lazyPackage<typeof Gif>('omggif');

/** Little-endian numbers, each with its size in bytes. */
function packed(...fields: [value: number, size: number][]): Buffer {
  return Buffer.concat(
    fields.map(([value, size]) =>
      Buffer.from(Array.from({ length: size }, (_, index) => (value >> (8 * index)) & 255)),
    ),
  );
}

/** Three bits of red and of green, and two of blue. */
function gif({ width, height, data }: Pixels): Buffer {
  const level = (value: number, highest: number): number => Math.round((value * 255) / highest);
  const palette = Array.from(
    { length: 256 },
    (_, index) => (level(index >> 5, 7) << 16) | (level((index >> 2) & 7, 7) << 8) | level(index & 3, 3),
  );
  const indexes = Array.from({ length: width * height }, (_, pixel) => {
    const [red = 0, green = 0, blue = 0] = data.subarray(pixel * 4, pixel * 4 + 3);
    return (red & 0xe0) | ((green >> 5) << 2) | (blue >> 6);
  });
  const file = Buffer.alloc(width * height * 2 + 1024);
  const writer = new (omggif().GifWriter)(file, width, height, { palette });
  writer.addFrame(0, 0, width, height, indexes);
  return file.subarray(0, writer.end());
}

/** Lossless WebP (RFC 9649) without compression: every byte has a code of eight bits. No library writes it without native code. */
function webp({ width, height, data }: Pixels): Buffer {
  const bytes: number[] = [];
  let used = 8;
  const put = (value: number, count: number): void => {
    for (let bit = 0; bit < count; bit++, used++) {
      if (used === 8) [used, bytes[bytes.length]] = [0, 0];
      bytes[bytes.length - 1] = (bytes.at(-1) ?? 0) | (((value >> bit) & 1) << used);
    }
  };

  const fields: [number, number][] = [
    [0x2f, 8],
    [width - 1, 14],
    [height - 1, 14],
    [0, 4],
    [0, 3],
  ];
  for (const [value, count] of fields) put(value, count);
  // Green, red and blue. Their lengths are written in a code with two symbols: 0, the third in its order, and 8, the twelfth.
  for (const symbols of [280, 256, 256]) {
    put(0, 1);
    put(12 - 4, 4);
    for (let place = 0; place < 12; place++) put(Number(place === 2 || place === 11), 3);
    put(0, 1);
    for (let symbol = 0; symbol < symbols; symbol++) put(Number(symbol < 256), 1);
  }
  // Alpha and distances have one symbol each.
  put(0b101 | (255 << 3), 11);
  put(0b0001, 4);

  for (let pixel = 0; pixel < data.length; pixel += 4)
    for (const channel of [1, 0, 2]) for (let bit = 7; bit >= 0; bit--) put((data[pixel + channel] ?? 0) >> bit, 1);

  const padded = Buffer.from(bytes.length % 2 ? [...bytes, 0] : bytes);
  return Buffer.concat([
    Buffer.from('RIFF'),
    packed([padded.length + 12, 4]),
    Buffer.from('WEBPVP8L'),
    packed([bytes.length, 4]),
    padded,
  ]);
}

function bmp({ width, height, data }: Pixels): Buffer {
  const head = packed([54 + data.length, 4], [0, 4], [54, 4], [40, 4], [width, 4], [-height, 4], [1, 2], [32, 2]);
  const blueFirst = data.map((value, index) => (index % 2 ? value : (data[index ^ 2] ?? 0)));
  return Buffer.concat([Buffer.from('BM'), head, Buffer.alloc(24), blueFirst]);
}

/** An icon may hold a PNG. */
function icon(pixels: Pixels): Buffer {
  const image = png(pixels);
  return Buffer.concat([
    packed(
      [0, 2],
      [1, 2],
      [1, 2],
      [pixels.width, 1],
      [pixels.height, 1],
      [0, 2],
      [1, 2],
      [32, 2],
      [image.length, 4],
      [22, 4],
    ),
    image,
  ]);
}

function tiff({ width, height, data }: Pixels): Buffer {
  const tags = [
    [256, width],
    [257, height],
    [258, 8],
    [259, 1],
    [262, 2],
    [273, 134],
    [277, 4],
    [278, height],
    [279, data.length],
    [338, 2],
  ];
  const entries = tags.map(([tag = 0, value = 0]) => packed([tag, 2], [tag === 279 ? 4 : 3, 2], [1, 4], [value, 4]));
  return Buffer.concat([Buffer.from('II*\0'), packed([8, 4], [tags.length, 2]), ...entries, Buffer.alloc(4), data]);
}

function svg(pixels: Pixels): Buffer {
  const size = `width="${pixels.width}" height="${pixels.height}"`;
  return Buffer.from(
    `<svg xmlns="http://www.w3.org/2000/svg" ${size}><image ${size} href="data:image/png;base64,${png(pixels).toString('base64')}"/></svg>`,
  );
}

const jpeg = (pixels: Pixels): Buffer => jpegJs().encode(pixels, 85).data;

/** By the subtype of `image/`. */
export const ENCODERS: ReadonlyMap<string, (pixels: Pixels) => Buffer> = new Map(
  Object.entries({
    png,
    apng: png,
    jpeg,
    jpg: jpeg,
    pjpeg: jpeg,
    gif,
    webp,
    bmp,
    'x-ms-bmp': bmp,
    tiff,
    'svg+xml': svg,
    'x-icon': icon,
    'vnd.microsoft.icon': icon,
  }),
);
