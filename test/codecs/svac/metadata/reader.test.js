import { describe, expect, test } from 'vitest';
import { MetadataReader } from '../../../../src/codecs/svac/metadata/reader.ts';
import { EVERY_KIND, HRD } from '../../../encoders/svac-metadata/every-kind.js';
import { metadataUnits, soundUnit, writeMetadata } from '../../../encoders/svac-metadata/metadata.js';
import { nalUnit } from '../../../encoders/svac-metadata/units.js';
import { seededRandom } from '../../../support/random.js';

function readFrame(units, reader = new MetadataReader(), key = false) {
  for (const unit of units) reader.read(unit);
  return reader.take(key);
}

/** A unit from fields written out in binary, or in hexadecimal after `x`, with the stop byte added. */
function unitOfFields(type, fields) {
  const hexToBits = (_, digits) =>
    [...digits].map((digit) => Number.parseInt(digit, 16).toString(2).padStart(4, '0')).join('');
  const bits = fields.replace(/x([0-9a-f]+)/g, hexToBits).replace(/\s/g, '');
  expect(bits.length % 8).toBe(0);
  return nalUnit(type, [...bits.match(/.{8}/g).map((byte) => Number.parseInt(byte, 2)), 0x80]);
}
const readFields = (type, fields) => readFrame([unitOfFields(type, fields)]);

describe('what the encoder writes reads back', () => {
  test.each(Object.keys(EVERY_KIND))('%s', (name) => {
    const reader = Object.assign(new MetadataReader(), { hrd: HRD });
    const frame = readFrame(metadataUnits({ [name]: EVERY_KIND[name] }, HRD), reader);
    expect(JSON.parse(JSON.stringify(frame))).toEqual({ [name]: EVERY_KIND[name] });
  });

  test('with all 13 kinds of analytics among it', () => {
    expect(new Set(EVERY_KIND.analytics.map(({ kind }) => kind).filter((kind) => kind !== 'other')).size).toBe(13);
  });

  test('sound in a packet of NAL units', () => {
    const reader = new MetadataReader();
    reader.readSound(writeMetadata({ sound: EVERY_KIND.sound }));
    expect(reader.take()).toEqual({ sound: EVERY_KIND.sound });
  });

  test('sound in the raw format, with its own time and an extra frame of features', () => {
    const reader = new MetadataReader();
    const header = { ...EVERY_KIND.sound[0], features: 'predictive', time: EVERY_KIND.time };
    reader.readSound(Buffer.concat([soundUnit({ ...header, extraFeatureFrame: 1 }), soundUnit(header)]));
    expect(reader.take()).toEqual({ sound: [header, header] });
  });
});

describe('bytes worked out from the syntax tables', () => {
  test('time, table 26', () => {
    expect(readFields(5, 'x04 x06 10111 111011 000001 10000000000000 1 0011000 0010 11101').time).toEqual({
      text: '2024-02-29 23:59:01.500',
      milliseconds: Date.parse('2024-02-29T23:59:01.500Z'),
      hasDate: true,
    });
  });

  test('position, table 29', () => {
    const { position } = readFields(5, 'x10 x0c 1 x46 x40000 0 x21 xc0000 111111111111011 x0c 100001110 000000');
    expect(position).toEqual({ longitude: -70.25, latitude: 33.75, height: -5, speed: 12, heading: 270 });
  });

  test('OSD, table 28, whose positions are little-endian', () => {
    expect(readFields(5, 'x12 x11 x22 x00 x01 x18 x01 x0201 x0403 x04 x000000 xe997a8 x0a').osd).toEqual([
      {
        text: '门',
        kind: 'place',
        subType: 34,
        top: 258,
        left: 772,
        size: 24,
        align: 'right',
        style: 'black-outlined',
      },
    ]);
  });

  test('analytics, tables 27, F.2, F.6 and F.7, which are not aligned to bytes', () => {
    const car = 'x02 01 x000e x01 0 x0007 x0063 x0031 x0010 x0020 x05 011 010 x2a 0';
    const plate = 'x06 01 x000a x01 0 0001 00 xc2b3413132333435 0';
    const tripwire = 'x07 01 x000a x01 00 01 1111 x0140 x00f0 x001f x003f';
    const { analytics } = readFields(5, `x11 x0041 x${'31'.repeat(20)} 000011 ${car} ${plate} ${tripwire} 0000`);
    const vehicle = { category: 'goods', infoId: 42 };
    expect(analytics.map(({ cameraId, ...result }) => result)).toEqual([
      {
        kind: 'moving-objects',
        objects: [
          { id: 7, box: { x: 16, y: 32, width: 100, height: 50 }, colour: 'blue', category: 'motor-vehicle', vehicle },
        ],
      },
      { kind: 'licence-plates', plates: [{ number: '鲁A12345', type: 'small', colour: 'blue' }] },
      {
        kind: 'tripwire',
        objects: [
          { category: 'person', size: 'medium', direction: 'right', box: { x: 320, y: 240, width: 32, height: 64 } },
        ],
      },
    ]);
  });

  test('sound, tables 174 and 175', () => {
    const { sound } = readFields(13, `0 01 0001 0 100 0000 1  00 0 0 0 1 1 0 x02 x40 x20 x${'55'.repeat(27)}`);
    const direction = { azimuth: 90, elevation: 45 };
    expect(sound).toEqual([
      { profile: 1, level: 1, mode: 0, sampleRate: 25600, bitRate: 10800, event: 'gunshot', direction },
    ]);
  });

  test('timing SEI is kept as bytes where the sequence gives no field lengths', () => {
    expect(readFields(6, 'x01 x02 xabcd').sei).toEqual([{ type: 'other', payloadType: 1, data: 'abcd' }]);
  });
});

describe('what carries from frame to frame', () => {
  const texts = (frame) => frame?.osd?.map(({ text }) => text);

  test('a caption stays until another of its sub-type replaces it, or an empty one clears it', () => {
    const reader = new MetadataReader();
    const show = (...osd) => texts(readFrame(metadataUnits({ osd }), reader));
    expect(show({ text: 'Gate' }, { kind: 'time', text: '1' })).toEqual(['Gate', '1']);
    expect(show({ kind: 'time', text: '2' })).toEqual(['Gate', '2']);
    expect(show({ text: '' })).toEqual(['2']);
  });

  test('a signed key frame inherits no caption', () => {
    const reader = new MetadataReader();
    readFrame(metadataUnits({ osd: [{ text: 'forged' }] }), reader);
    const signed = metadataUnits({ osd: [{ kind: 'time', text: '1' }] }).map((unit) => unit.with(0, unit[0] | 1));
    expect(texts(readFrame(signed, reader, true))).toEqual(['1']);
  });

  test('a time with no date takes the last one, across midnight in both directions', () => {
    const reader = new MetadataReader();
    const at = (iso, hasDate) =>
      readFrame(metadataUnits({ time: { milliseconds: Date.parse(iso), hasDate } }), reader).time.text;
    expect(at('2025-12-31T23:59:58Z', false)).toBe('23:59:58.000');
    expect(at('2025-12-31T23:59:59Z', true)).toBe('2025-12-31 23:59:59.000');
    expect(at('2026-01-01T00:00:00.040Z', false)).toBe('2026-01-01 00:00:00.040');
    expect(at('2025-12-31T23:59:59.960Z', false)).toBe('2025-12-31 23:59:59.960');
  });

  test('a frame with nothing has no metadata', () => {
    expect(new MetadataReader().take()).toBeUndefined();
  });
});

describe('text that is not whole UTF-8', () => {
  test.each([
    ['b2e2cad4', '测试'],
    ['e6b58be8af', '测\ufffd'],
  ])('%s', (hex, text) => {
    expect(readFrame(metadataUnits({ osd: [{ text: Buffer.from(hex, 'hex') }] })).osd[0].text).toBe(text);
  });
});

describe('damage', () => {
  test('an impossible time is reported and kept as bytes, and the next extension is read', () => {
    const frame = readFields(
      5,
      'x04 x04 11111 000000 000000 00000000000000 0  x12 x0e x21000010000000000001000000 x41',
    );
    expect(frame.time).toBeUndefined();
    expect(frame.problems).toEqual(['extension 4: 31:0:0 is not a time of day']);
    expect(frame.unknown).toEqual([{ source: 'extension', id: 4, data: 'f8000000' }]);
    expect(frame.osd[0].text).toBe('A');
  });

  test('an analysis result that is cut short does not take the next with it', () => {
    const cut = { kind: 'other', analysisId: 7, descriptionType: 1, data: '0501' };
    const frame = readFrame(metadataUnits({ analytics: [cut, { kind: 'face-matches', faces: [] }] }));
    expect(frame.analytics.map(({ kind }) => kind)).toEqual(['other', 'face-matches']);
    expect(frame.problems).toHaveLength(1);
  });

  test('an unknown extension with no length keeps the rest of its unit', () => {
    expect(readFields(5, 'x33 xf0f1f2')).toEqual({ unknown: [{ source: 'extension', id: 0x33, data: 'f0f1f2' }] });
  });

  test('a flood of units is bounded', () => {
    const frame = readFrame(Array(5000).fill(nalUnit(12, Buffer.alloc(100, 1))));
    expect(frame.unknown).toHaveLength(1024);
    expect(frame.problems).toHaveLength(2);
  });

  test('no mutation or truncation throws', () => {
    const random = seededRandom(6);
    const units = metadataUnits(EVERY_KIND, HRD);
    const reader = Object.assign(new MetadataReader(), { hrd: HRD });
    let reported = 0;
    for (let round = 0; round < 3000; round++) {
      const unit = random.pick(units).slice();
      for (let flips = random.int(1, 4); flips > 0; flips--) unit[random.int(1, unit.length - 1)] = random.int(0, 255);
      if (readFrame([unit.subarray(0, random.int(1, 2 * unit.length))], reader)?.problems) reported++;
    }
    expect(reported).toBeGreaterThan(500);
  });
});
