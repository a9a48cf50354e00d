// A real camera's stream. No reference decoder exists, so besides its checksums it gets three checks that need none.
import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { REF_MASK } from '../../src/codecs/svac/parse/block-map.ts';
import { MotionReader } from '../../src/codecs/svac/parse/motion.ts';
import { HeaderReader } from '../../src/codecs/svac/parse/picture-header.ts';
import { NEARMV, NEWMV, ZEROMV } from '../../src/codecs/svac/parse/syntax.ts';
import { TileReader } from '../../src/codecs/svac/parse/tile.ts';
import { callsTo, md5sOf, recordCalls } from '../codecs/svac/parse/support.js';
import { checksumsOf, decodeAll, sharedStream } from '../support/decode.js';

const CEILING = sharedStream('svac/ceiling.svac');
const parseCeiling = () => recordCalls([new Uint8Array(readFileSync(CEILING))]);

/** Collects what `observe` makes of each call of a method, once it has returned. */
function watch(type, method, observe) {
  const original = type.prototype[method];
  const seen = [];
  vi.spyOn(type.prototype, method).mockImplementation(function (...values) {
    const result = original.apply(this, values);
    seen.push(observe(this, result, ...values));
    return result;
  });
  return seen;
}

function lumaPsnr(a, b) {
  const samples = a.width * a.height;
  let error = 0;
  for (let at = 0; at < samples; at++) error += (a.data[at] - b.data[at]) ** 2;
  return 10 * Math.log10((255 * 255 * samples) / error);
}

describe('the camera', () => {
  afterEach(() => vi.restoreAllMocks());

  it('ends: every tile and header leaves the same few bits unread', () => {
    const tiles = watch(TileReader, 'read', ({ cursor }) => cursor.bits.unreadBits);
    const headers = watch(HeaderReader, 'read', ({ decoder }) => decoder.unreadBits);
    expect(callsTo(parseCeiling(), 'damage')).toEqual([]);
    expect([tiles.length, Math.min(...tiles), Math.max(...tiles)]).toEqual([151, 15, 22]);
    expect([headers.length, Math.min(...headers), Math.max(...headers)]).toEqual([151, 7, 14]);
  });

  it('motion: no vector is coded in a way that the candidates make needless', () => {
    const blocks = watch(MotionReader, 'read', ({ candidates, vectors }, mode, kind) => {
      candidates.find(kind & REF_MASK, 2, -1);
      return { mode, vector: vectors[3], nearest: candidates.nearest, near: candidates.near };
    });
    parseCeiling();
    const needless = ({ mode, vector, nearest, near }) =>
      (mode === NEWMV && (vector === 0 || vector === near)) ||
      (mode === NEARMV && nearest === near) ||
      (mode === ZEROMV && (nearest === 0 || near === 0));
    expect(new Set(blocks.map(({ mode }) => mode)).size).toBe(4);
    expect(blocks.filter(needless)).toEqual([]);
  });

  it('drift: the last picture of each group is as close to the next key picture as it can be', async () => {
    const decoded = await decodeAll(CEILING, { engine: 'cpu' });
    expect(md5sOf(decoded)).toEqual(checksumsOf(CEILING));
    expect(decoded.info.unconfirmedTools).toEqual([]);
    expect(decoded.frames[0].metadata.osd.map(({ text }) => text.trim())).toContain('测试');
    const drift = [50, 100, 150].map((key) => lumaPsnr(decoded.frames[key - 1], decoded.frames[key]).toFixed(2));
    expect(drift).toEqual(['43.70', '43.73', '43.78']);
  });
});
