// Decoded pictures against the scene that was encoded: a check that does not rest on the encoder's reconstruction.
import { describe, expect, it } from 'vitest';
import { cropPicture } from '../../encoders/svac/encoder.js';
import { encodeFrames } from '../../encoders/svac/scene-encoder.js';
import { decodeAll, decodeChunks, fixture, fixtureChecksums, md5 } from '../../support/decode.js';
import { sceneFrame } from '../../support/scene.js';

/** The lowest PSNR of a frame's three planes. */
function psnr(data, source, bitDepth) {
  const samples = bitDepth > 8 ? new Uint16Array(data.slice().buffer) : data;
  let at = 0;
  const ratios = [source.y, source.u, source.v].map((plane) => {
    const error = plane.reduce((sum, sample) => sum + (sample - samples[at++]) ** 2, 0);
    return 10 * Math.log10(((2 ** bitDepth - 1) ** 2 * plane.length) / error);
  });
  return Math.min(...ratios);
}

describe('the encoded scene', { timeout: 120_000 }, () => {
  it('scene.svac matches its checksums and looks like its source', async () => {
    const { frames } = await decodeAll(fixture('svac/scene.svac'), { engine: 'cpu' });
    expect(frames.map((frame) => frame.md5)).toEqual(fixtureChecksums('svac/scene.svac'));
    // The last picture of each group has gathered the most drift.
    for (const index of [0, 24, 25, 49]) {
      expect(psnr(frames[index].data, sceneFrame({ width: 320, height: 240, time: index / 25 }), 8)).toBeGreaterThan(
        38,
      );
    }
  });

  it.each([
    ['4:2:0', 8],
    ['4:2:2', 10],
    ['4:2:0', 12],
  ])('in %s at %i bits decodes to the reconstruction, close to the source', async (chroma, bitDepth) => {
    const size = { width: 150, height: 90, chroma, bitDepth };
    const sources = [0, 1, 2].map((index) => sceneFrame({ ...size, time: index / 10 }));
    const settings = { ...size, frames: 3, keyInterval: 3, keyQIndex: 30, qIndex: 30 };
    const coded = [...encodeFrames(settings, (index) => sources[index])];
    const { frames } = await decodeChunks(
      'svac',
      coded.map(({ bytes }) => bytes),
      { engine: 'cpu' },
    );
    expect(frames.map((frame) => frame.md5)).toEqual(coded.map(({ picture }) => md5(cropPicture(picture, 150, 90))));
    for (const [index, frame] of frames.entries())
      expect(psnr(frame.data, sources[index], bitDepth)).toBeGreaterThan(43);
  });
});
