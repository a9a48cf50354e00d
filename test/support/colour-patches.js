// What the clips of fixtures/present show: nine patches side by side, 270 samples wide in all.
export const PATCH_WIDTH = 30;
export const PATCH_HEIGHT = 50;
export const PATCHES = [
  [0, 0, 0],
  [255, 255, 255],
  [200, 30, 30],
  [30, 200, 30],
  [30, 30, 200],
  [220, 220, 40],
  [40, 200, 220],
  [64, 64, 64],
  [210, 50, 200],
];

export const COLOUR_CLIPS = [
  { name: 'bt601-limited.h264', matrix: 'smpte170m', range: 'tv' },
  { name: 'bt601-full.h264', matrix: 'smpte170m', range: 'pc' },
  { name: 'bt709-limited.h264', matrix: 'bt709', range: 'tv' },
  { name: 'bt709-full.h264', matrix: 'bt709', range: 'pc' },
  { name: 'bt709-422-10-bit.h264', matrix: 'bt709', range: 'tv', pixels: 'yuv422p10le' },
  { name: 'wide-samples.h264', matrix: 'bt709', range: 'tv', aspect: '2/1' },
];

/** The largest error in any channel, at each patch's middle and in the picture's first and last columns. */
export function patchError({ width, height, data }) {
  const step = width / PATCHES.length;
  const places = [0, ...PATCHES.map((_, index) => Math.floor((index + 0.5) * step)), width - 1];
  const errors = places.flatMap((x) =>
    [0, height >> 1, height - 1].flatMap((y) =>
      PATCHES[Math.floor(x / step)].map((value, channel) => Math.abs(data[(y * width + x) * 4 + channel] - value)),
    ),
  );
  return Math.max(...errors);
}
