import { describe, expect, it } from 'vitest';
import { AvsEncoder } from '../../encoders/avs/encoder.js';
import {
  cameraExtension,
  copyrightExtension,
  displayExtension,
  pictureDisplayExtension,
  userData,
} from '../../encoders/avs/headers.js';
import { decodeAll } from '../../support/decode.js';
import { encodePictures, md5sOf } from './support.js';

function startedEncoder(sequence, ...units) {
  const encoder = new AvsEncoder();
  encoder.startSequence({ width: 48, height: 64, ...sequence });
  encoder.add(...units);
  return encoder;
}

describe('AVS+ extensions and user data', () => {
  it('reach the frames that they apply to', async () => {
    const encoder = startedEncoder(
      {},
      displayExtension({ videoFormat: 1, fullRange: true, colour: [5, 6, 7], width: 40, height: 30, stereoPacking: 1 }),
      copyrightExtension({ id: 7, original: true, numbers: [0xabcde, 0x3fffff, 1] }),
      userData([0x41, 0, 0, 2, 0x42]),
    );
    const camera = cameraExtension({
      id: 9,
      optics: [4800, 35000, 2800, 455000],
      position: [1234567, -1234567, 40000],
      direction: [1, -2, 3],
      up: [-4, 5, -6],
    });
    const extensions = [camera, pictureDisplayExtension([[-24, 16]]), userData([1, 2]), userData([0xff])];
    encodePictures('I0', {
      encoder,
      extensions,
      header: { timeCode: (1 << 23) | (13 << 18) | (5 << 12) | (59 << 6) | 24 },
    });
    encodePictures('P1 I2', { encoder });
    const result = await decodeAll(encoder.bytes);
    const [first, second, third] = result.frames.map(({ metadata }) => metadata.avs);

    const copyright = { copyrighted: true, id: 7, original: true, number: 'abcdefffffc00001' };
    const lasting = {
      display: {
        videoFormat: 'PAL',
        fullRange: true,
        colour: { primaries: 5, transfer: 6, matrix: 7 },
        width: 40,
        height: 30,
        stereoPacking: 'side-by-side',
      },
      copyright,
      sequenceUserData: ['4100000242'],
      centreOffsets: [{ x: -1.5, y: 1 }],
      camera: {
        id: 9,
        sensorHeightMm: 4.8,
        focalLengthMm: 35,
        fNumber: 2.8,
        verticalAngleOfViewDegrees: 45.5,
        positionMm: [1234.567, -1234.567, 40],
        direction: [1, -2, 3],
        up: [-4, 5, -6],
      },
    };
    expect(first).toEqual({ ...lasting, timeCode: '13:05:59;24', userData: ['0102', 'ff'] });
    expect(second).toEqual(lasting);
    expect(third).toEqual({ copyright });
    expect(result.frames[0].colour).toEqual({ primaries: 5, transfer: 6, matrix: 7, fullRange: true });
    expect(md5sOf(result)).toEqual(encoder.checksums);
  });

  it('are kept only up to a limit', async () => {
    const many = Array.from({ length: 300 }, () => userData([1]));
    const encoder = startedEncoder({}, userData(new Array(20000).fill(7)), userData([8]));
    const { frames } = await decodeAll(encodePictures('I0', { encoder, extensions: many }).bytes);
    expect(frames[0].metadata.avs.sequenceUserData).toEqual(['07'.repeat(16384)]);
    expect(frames[0].metadata.avs.userData).toHaveLength(256);
  });
});

describe('how an AVS+ frame is shown', () => {
  it.each([
    [1, undefined, 48 / 64],
    [2, undefined, 4 / 3],
    [3, { width: 16, height: 18 }, 96 / 64],
  ])('follows aspect_ratio %i and the display size %j', async (aspectRatio, display, shape) => {
    const encoder = startedEncoder({ aspectRatio }, ...(display ? [displayExtension(display)] : []));
    const { frames } = await decodeAll(encodePictures('I0', { encoder }).bytes);
    expect(frames[0].displayWidth / frames[0].displayHeight).toBeCloseTo(shape, 1);
  });

  it.each([
    [true, { topFieldFirst: true }, 'progressive', 2],
    [true, { repeatFirstField: true }, 'progressive', 4],
    [true, { repeatFirstField: true, topFieldFirst: true }, 'progressive', 6],
    [false, { repeatFirstField: true }, 'progressive', 3],
    [false, { progressiveFrame: false, topFieldFirst: true }, 'top-first', 2],
    [false, { progressiveFrame: false, fieldCoded: true }, 'bottom-first', 2],
  ])(
    'with progressive_sequence %s and %j is %s, for %i fields',
    async (progressive, header, fieldOrder, fieldCount) => {
      const { frames } = await decodeAll(encodePictures('I0', { sequence: { progressive }, header }).bytes);
      expect(frames[0]).toMatchObject({ fieldOrder, fieldCount });
    },
  );
});
