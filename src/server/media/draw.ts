// Draws the pictures that generated data links to. The same number always gives the same picture.
import { createRandom, type Random } from '../../support/random.js';

export type Colour = [red: number, green: number, blue: number];
export type Subject = 'avatar' | 'photo' | 'logo';

export interface Pixels {
  width: number;
  height: number;
  /** Red, green, blue and alpha, row by row. */
  data: Buffer;
}

/** The colour at a point. Both axes are measured in heights. */
type Painting = (x: number, y: number) => Colour;

/** Multiples of it spread hues evenly, so that neighbours in a list look different. */
const GOLDEN_ANGLE = 137.508;
const SKIN: Colour[] = [
  [255, 224, 196],
  [241, 194, 155],
  [214, 160, 116],
  [166, 114, 78],
  [112, 74, 52],
];
const HAIR: Colour[] = [
  [43, 33, 30],
  [92, 60, 40],
  [196, 148, 72],
  [150, 68, 40],
  [176, 176, 182],
];

function hsl(hue: number, saturation: number, lightness: number): Colour {
  const reach = saturation * Math.min(lightness, 1 - lightness);
  const channel = (offset: number): number => {
    const sector = (offset + hue / 30) % 12;
    return 255 * (lightness - reach * Math.max(-1, Math.min(sector - 3, 9 - sector, 1)));
  };
  return [channel(0), channel(8), channel(4)];
}

function mix(under: Colour, over: Colour, share: number): Colour {
  if (share <= 0 || share >= 1) return share <= 0 ? under : over;
  const channel = (index: 0 | 1 | 2): number => under[index] + (over[index] - under[index]) * share;
  return [channel(0), channel(1), channel(2)];
}

/** How much of a pixel lies inside an edge that is this far outside it. */
const cover = (distance: number): number => 0.5 - distance * 250;
const disc = (x: number, y: number, radius: number): number => cover(Math.sqrt(x * x + y * y) - radius);

function avatar(hue: number, random: Random): Painting {
  const [ground, shirt] = [hsl(hue, 0.6, 0.84), hsl(hue + random.int(120, 240), 0.45, 0.42)];
  const [skin, hair] = [random.pick(SKIN), random.pick(HAIR)];
  const [hairLength, parting] = [random.next() * 0.09, random.next() * 0.16 - 0.08];
  return (x, y) => {
    let colour = mix(ground, hair, disc(x - 0.5, y - 0.39 - hairLength / 2, 0.2 + hairLength / 2));
    colour = mix(colour, shirt, disc(x - 0.5, (y - 1.02) * 1.1, 0.38));
    colour = mix(
      colour,
      skin,
      Math.max(disc(x - 0.5, (y - 0.45) * 0.92, 0.165), disc(x - 0.5, (y - 0.64) * 0.8, 0.07)),
    );
    return mix(colour, hair, disc((x - 0.5 - parting / 2) * 0.55, y - 0.285 - (x - 0.5) * parting * 2, 0.085));
  };
}

function landscape(hue: number, random: Random): Painting {
  const [zenith, horizon, sun] = [hsl(hue, 0.55, 0.68), hsl(hue + 50, 0.8, 0.88), hsl(48, 1, 0.95)];
  const [sunX, sunY] = [0.25 + random.next(), 0.2 + random.next() * 0.2];
  const hills = [0, 1, 2].map((rank) => ({
    colour: hsl(hue + 12 * rank, 0.34, 0.56 - rank * 0.14),
    level: 0.56 + rank * 0.14,
    pace: 2.5 + random.next() * 3.5,
    phase: random.next() * 7,
  }));
  return (x, y) => {
    let colour = mix(mix(zenith, horizon, y * 1.5), sun, disc(x - sunX, y - sunY, 0.085));
    for (const { colour: ground, level, pace, phase } of hills)
      colour = mix(
        colour,
        ground,
        cover(level + 0.06 * Math.sin(x * pace + phase) + 0.02 * Math.sin(x * pace * 2.3) - y),
      );
    return colour;
  };
}

function logo(hue: number, random: Random): Painting {
  const [ground, ink] = [hsl(hue, 0.6, 0.45), hsl(hue, 0.6, 0.96)];
  const [shiftX, shiftY, hole] = [random.int(-1, 1) * 0.11, random.int(-1, 1) * 0.11, 0.12 + random.next() * 0.08];
  return (x, y) =>
    mix(mix(ground, ink, disc(x - 0.5, y - 0.5, 0.3)), ground, disc(x - 0.5 - shiftX, y - 0.5 - shiftY, hole));
}

export function draw(subject: Subject, number: number): Pixels {
  const [width, height] = subject === 'photo' ? [480, 320] : [192, 192];
  const painting = { avatar, photo: landscape, logo }[subject]((number * GOLDEN_ANGLE) % 360, createRandom(number));
  const data = Buffer.alloc(width * height * 4, 255);
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++)
      data.set(painting(column / height, row / height), (row * width + column) * 4);
  return { width, height, data };
}
