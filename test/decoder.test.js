import { expect, test } from 'vitest';
import { Decoder } from '../src/index.ts';
import { fixture, fixtureChecksums } from './support/decode.js';
import { checksumOf, videoPackets } from './support/packets.js';

const BASELINE = 'h264/baseline.h264';

function watchedDecoder() {
  const seen = { checksums: [], timestamps: [], errors: [] };
  const decoder = new Decoder({
    output(frame) {
      seen.timestamps.push(frame.timestamp);
      seen.checksums.push(checksumOf(frame));
    },
    error: (error) => seen.errors.push(error.code),
  });
  return { decoder, ...seen };
}

async function chunksOf(name) {
  const packets = await videoPackets(fixture(name));
  return packets.map(({ data, key }, index) => ({ type: key ? 'key' : 'delta', timestamp: 1000 + index, data }));
}

test('says what it supports', async () => {
  const supported = async (codec, rest) => (await Decoder.isConfigSupported({ codec, ...rest })).supported;
  for (const codec of ['avc1.42E01E', 'avc3.7a0028', 'h264', 'avs', 'svac']) expect(await supported(codec)).toBe(true);
  for (const codec of ['avc1.f40028', 'hvc1.1.6.L93.B0', 'vp8', '']) expect(await supported(codec)).toBe(false);
  expect(await supported('h264', { codedWidth: 65535, codedHeight: 65535 })).toBe(false);
  await expect(Decoder.isConfigSupported({})).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('decodes one codec after another, in order, with no flush between', async () => {
  const clips = { h264: 'h264/high.h264', avs: 'avs/scene.avs', svac: 'svac/scene.svac' };
  const { decoder, checksums, errors } = watchedDecoder();
  for (const [codec, name] of Object.entries(clips)) {
    const chunks = await chunksOf(name);
    decoder.configure({ codec });
    for (const chunk of chunks) decoder.decode(chunk);
  }
  await decoder.flush();
  expect(await Promise.all(checksums)).toEqual(Object.values(clips).flatMap(fixtureChecksums));
  expect([errors, decoder.decodeQueueSize]).toEqual([[], 0]);
  decoder.close();
});

test('gives each frame back at once, with its timestamp, when the stream does not reorder', async () => {
  const { decoder, timestamps } = watchedDecoder();
  const sizes = [];
  decoder.ondequeue = () => sizes.push(decoder.decodeQueueSize);
  decoder.configure({ codec: 'h264' });
  for (const chunk of (await chunksOf(BASELINE)).slice(0, 4)) {
    decoder.decode(chunk);
    expect(decoder.decodeQueueSize).toBe(1);
    await expect.poll(() => timestamps.at(-1), { timeout: 60_000 }).toBe(chunk.timestamp);
  }
  expect(sizes).toEqual([0, 0, 0, 0]);
  decoder.close();
});

test('takes an avcC record and chunks with lengths', async () => {
  const unitsOf = (data) =>
    Buffer.from(data)
      .toString('latin1')
      .split('\0\0\x01')
      .slice(1)
      .map((unit) => Buffer.from(unit.endsWith('\0') ? unit.slice(0, -1) : unit, 'latin1'));
  const withLength = (unit) => [unit.length >> 8, unit.length & 255, ...unit];
  const chunks = await chunksOf(BASELINE);
  const [sps, pps] = [7, 8].map((type) => unitsOf(chunks[0].data).find((unit) => (unit[0] & 31) === type));
  const description = Uint8Array.from([
    1,
    ...sps.subarray(1, 4),
    0xfd,
    0xe1,
    ...withLength(sps),
    1,
    ...withLength(pps),
  ]);
  const { decoder, checksums } = watchedDecoder();
  decoder.configure({ codec: 'avc1.42c00d', description });
  for (const { data, ...rest } of chunks) {
    const bytes = Uint8Array.from(
      unitsOf(data)
        .filter((unit) => (unit[0] & 31) < 6)
        .flatMap(withLength),
    );
    decoder.decode({ ...rest, byteLength: bytes.length, copyTo: (destination) => destination.set(bytes) });
  }
  await decoder.flush();
  expect(await Promise.all(checksums)).toEqual(fixtureChecksums(BASELINE));
  decoder.close();
});

test('keeps the states of a VideoDecoder', async () => {
  const chunks = await chunksOf(BASELINE);
  const { decoder, checksums, errors } = watchedDecoder();
  expect(() => decoder.decode(chunks[0])).toThrow('unconfigured');
  decoder.configure({ codec: 'h264' });
  expect(() => decoder.decode(chunks[1])).toThrow('key chunk');
  for (const chunk of chunks) decoder.decode(chunk);
  const flushed = decoder.flush();
  decoder.reset();
  await expect(flushed).rejects.toThrow('reset');
  expect([decoder.state, decoder.decodeQueueSize]).toEqual(['unconfigured', 0]);

  decoder.configure({ codec: 'h264' });
  for (const chunk of chunks.slice(25)) decoder.decode(chunk);
  await decoder.flush();
  expect(await Promise.all(checksums)).toEqual(fixtureChecksums(BASELINE).slice(25));

  decoder.configure({ codec: 'vp8' });
  await expect.poll(() => errors).toEqual(['unsupported-codec']);
  expect(decoder.state).toBe('closed');
  expect(() => decoder.configure({ codec: 'h264' })).toThrow('closed');
});
