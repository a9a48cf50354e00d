import { describe, expect, test } from 'vitest';
import { unpackCoefficients } from '../../../src/codecs/h264/coefficients.ts';
import { createTwin } from '../../../src/codecs/h264/cpu/index.ts';
import { kernels } from '../../../src/codecs/h264/gpu.ts';
import * as P from '../../../src/codecs/h264/plan.ts';
import { createPicture, pictureBytes } from '../../../src/codecs/picture.ts';
import { seededRandom } from '../../support/random.js';
import { createWriter, noisyPicture, packPair, randomJob, sliceParameters } from './random-plan.js';

const FORMAT = { width: 64, height: 32, chroma: '4:2:0', bitDepth: 8 };
const LEFT = P.NEIGHBOUR_LEFT_UPPER | P.NEIGHBOUR_LEFT_LOWER;
/** Intra 16×16 and chroma modes together. */
const HORIZONTAL = (1 << 2) | 1;
const VERTICAL = 2;

function begin(structure = P.STRUCTURE_FRAME, changes = {}) {
  const writer = createWriter();
  writer.beginPicture(FORMAT, structure, 0, 0, 0);
  const entry = writer.beginSlice(sliceParameters(changes));
  return { writer, entry };
}

function addIntra(writer, mb, modes, kind = P.KIND_INTRA_16X16, flags = 0) {
  writer.beginMacroblock();
  writer.intra(mb, 30, flags, kind, modes, 0, 0);
}

const indices = (words, start, end) => [...words.subarray(start, end)].map((at) => 4 * (at >> 16) + (at & 0xffff));
const listOf = ({ words }, header) => indices(words, words[header], words[header] + words[header + 1]);
const levelsOf = ({ words }) =>
  Array.from({ length: words[P.PLAN_LEVEL_COUNT] }, (_, level) =>
    indices(words, words[words[P.PLAN_LEVELS] + level], words[words[P.PLAN_LEVELS] + level + 1]),
  );
const neighboursOf = ({ words }, mb) =>
  words[words[P.PLAN_MACROBLOCKS + P.MB_WORDS * mb + P.MB_DATA] + P.MB_INTRA] & ~15;

function reconstruct(plan, reference, target = createPicture(FORMAT)) {
  createTwin().reconstruct(plan, target, [reference]);
  return target;
}

describe('work lists', () => {
  test.each([
    [
      'left',
      HORIZONTAL,
      [
        [0, 4],
        [1, 5],
        [2, 6],
        [3, 7],
      ],
    ],
    [
      'above',
      VERTICAL,
      [
        [0, 1, 2, 3],
        [4, 5, 6, 7],
      ],
    ],
  ])('macroblocks that predict from the %s wait for nothing else', (_, modes, levels) => {
    const { writer } = begin();
    for (let mb = 0; mb < 8; mb++) addIntra(writer, mb, modes);
    expect(levelsOf(writer.finish(-1))).toEqual(levels);
  });

  test('a slice boundary or an inter macroblock ends a chain', () => {
    const { writer } = begin();
    for (const mb of [0, 1]) addIntra(writer, mb, HORIZONTAL);
    writer.beginSlice(sliceParameters());
    writer.plain(5, 30, 0, 0);
    for (const mb of [2, 3, 4, 6, 7]) addIntra(writer, mb, HORIZONTAL);
    const plan = writer.finish(-1);
    expect(levelsOf(plan)).toEqual([
      [0, 2, 4, 6],
      [1, 3, 7],
    ]);
    expect([neighboursOf(plan, 2), neighboursOf(plan, 6)]).toEqual([0, LEFT]);
  });

  test('only a moving macroblock and those after it across an edge are filtered', () => {
    const { writer } = begin();
    for (let mb = 0; mb < 8; mb++) writer.plain(mb, 30, 0, mb === 1 ? packPair(4, 0) : 0);
    const plan = writer.finish(-1);
    expect(listOf(plan, P.PLAN_MOVING)).toEqual([1]);
    expect(listOf(plan, P.PLAN_FILTERED)).toEqual([1, 2, 5]);
    expect(plan.words[P.PLAN_STILL_COUNT]).toBe(7);
  });

  test('a weighted macroblock is not still', () => {
    const { writer, entry } = begin(P.STRUCTURE_FRAME, { weighting: P.WEIGHTING_EXPLICIT });
    writer.words.set([1, 1, packPair(1, 5)], entry + P.REFERENCE_WEIGHTS);
    for (let mb = 0; mb < 8; mb++) writer.plain(mb, 30, 0, 0);
    const { u, v } = reconstruct(writer.finish(-1), createPicture(FORMAT));
    expect([new Set(u), new Set(v)]).toEqual([new Set([0]), new Set([5])]);
  });

  test.each([
    [0, 0],
    [1, P.NEIGHBOUR_LEFT_MIDDLE],
  ])('constrained prediction beside a field pair whose field %i alone is intra', (parity, expected) => {
    const { writer } = begin(P.STRUCTURE_MBAFF, { constrainedIntraPred: true });
    addIntra(writer, 4 * parity, 0, P.KIND_INTRA_16X16, P.INFO_FIELD);
    writer.plain(4 - 4 * parity, 30, P.INFO_FIELD, 0);
    for (const mb of [1, 5]) addIntra(writer, mb, 0, P.KIND_INTRA_8X8);
    expect(neighboursOf(writer.finish(-1), 1)).toBe(expected);
  });

  test('working memory stays under 0.3 of a frame', () => {
    for (let seed = 0; seed < 10; seed++) {
      const job = randomJob(seed, { structure: P.STRUCTURE_FRAME, chroma: '4:2:0', bitDepth: 8 });
      const words = kernels.writtenPlanWords(job) - job.plan.words[P.PLAN_COEFFICIENTS];
      expect(4 * words).toBeLessThan(0.3 * pictureBytes(job.format));
    }
  });
});

test.each([
  [[31, -32, 1], 2],
  [[32, 1, 1], 3],
  [[1, 1, -33], 3],
  [[-1, 5], 1],
])('levels %j take %i words, and come back as they were', (levels, size) => {
  const { writer } = begin();
  const written = levels.map((level, at) => (level << P.LEVEL_SHIFT) | (P.INDEX_CHROMA + 253 + at));
  writer.beginMacroblock();
  for (const coefficient of written) writer.words[writer.length++] = coefficient;
  writer.intra(0, 30, 0, P.KIND_INTRA_16X16, 0, 0, 0);
  const { words, length } = writer.finish(0);
  const read = [];
  read.length = unpackCoefficients(writer.words, words[P.PLAN_MACROBLOCKS + P.MB_DATA], read);
  expect([read, length - words[P.PLAN_COEFFICIENTS]]).toEqual([written, size]);
});

describe('concealment', () => {
  const reference = noisyPicture(seededRandom(1), FORMAT);

  test('lost macroblocks are a copy of the reference', () => {
    const { writer } = begin();
    addIntra(writer, 2, 0);
    writer.erase(2);
    expect(reconstruct(writer.finish(0), reference).samples).toEqual(reference.samples);
    expect(writer.concealed).toBe(8);
  });

  test('with no reference they are mid-grey', () => {
    expect(new Set(reconstruct(begin().writer.finish(-1), reference).samples)).toEqual(new Set([128]));
  });

  test('half a pair is lost whole', () => {
    const { writer } = begin(P.STRUCTURE_MBAFF);
    for (let mb = 0; mb < 7; mb++) writer.plain(mb, 30, 0, 0);
    writer.finish(0);
    expect(writer.concealed).toBe(2);
  });

  test('a missing field doubles the other one, chroma included', () => {
    const picture = createPicture(FORMAT, reference.samples.slice().buffer);
    reconstruct(begin(P.STRUCTURE_BOTTOM_FIELD).writer.finish(0, true), picture, picture);
    expect(picture.y).toEqual(reference.y.map((_, i) => reference.y[i & ~64]));
    expect(picture.v).toEqual(reference.v.map((_, i) => reference.v[i & ~32]));
  });
});
