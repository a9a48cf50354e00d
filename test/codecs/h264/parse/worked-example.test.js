// Known answers from Bnian's bit-by-bit analysis of the start of a 1280×720 Baseline stream.
import { expect, test } from 'vitest';
import { BitReader } from '../../../../src/bits/bit-reader.ts';
import { unpackCoefficients } from '../../../../src/codecs/h264/coefficients.ts';
import { ParameterSets } from '../../../../src/codecs/h264/parse/headers/parameter-sets.ts';
import { I_SLICE, P_SLICE, SliceHeader } from '../../../../src/codecs/h264/parse/headers/slice-header.ts';
import { ZIG_ZAG_4X4 } from '../../../../src/codecs/h264/parse/macroblocks/scans.ts';
import { vectorX, vectorY } from '../../../../src/codecs/h264/parse/macroblocks/vectors.ts';
import * as P from '../../../../src/codecs/h264/plan.ts';
import { BitWriter, concatBytes } from '../../../encoders/bit-writer.js';
import { parse } from './harness.js';

const bytes = (hex) => new Uint8Array(Buffer.from(hex, 'hex'));
const SPS = bytes('67420028da014016e4');
const PPS = bytes('68ce3880');
const I_START = bytes('6588842723c5e5');
const P_START = bytes('419a6096db41fe0eaa50b644ed713d55faf50776b341b52865abfe847ff2d2a29c87547b433044b4bc941a');

function headerOf(slice) {
  const sets = new ParameterSets();
  sets.addSequence(SPS);
  sets.addPicture(PPS);
  return new SliceHeader(new BitReader(slice), sets);
}

function firstMacroblockOf(slice) {
  const stream = concatBytes([SPS, PPS, I_START, slice].flatMap((unit) => [[0, 0, 1], unit]));
  const words = new Int32Array(parse([stream], { pixels: false }).plans[1].buffer);
  const info = words[P.PLAN_MACROBLOCKS + P.MB_INFO];
  const record = words[P.PLAN_MACROBLOCKS + P.MB_DATA];
  const first = record + P.MB_MOTION + 1;
  const packed = [...words.subarray(first, first + 4 ** ((info >> P.INFO_SHAPE_SHIFT) & 3))];
  return { words, info, record, vectors: packed.map((vector) => [vectorX(vector), vectorY(vector)]).join(' ') };
}

test('the parameter sets', () => {
  const { sps, pps, format } = headerOf(I_START).parameters;
  expect(sps).toMatchObject({
    profileIdc: 66,
    levelIdc: 40,
    seqParameterSetId: 0,
    log2MaxFrameNum: 4,
    maxNumRefFrames: 1,
    gapsInFrameNumValueAllowedFlag: false,
    widthInMbs: 80,
    frameMbsOnlyFlag: true,
    direct8x8InferenceFlag: true,
    vuiParametersPresentFlag: false,
  });
  expect(pps).toMatchObject({
    picParameterSetId: 0,
    entropyCodingModeFlag: false,
    bottomFieldPicOrderInFramePresentFlag: false,
    sliceGroups: null,
    numRefIdxDefaultActive: [1, 1],
    weightedPredFlag: false,
    weightedBipredIdc: 0,
    picInitQp: 26,
    chromaQpIndexOffset: 0,
    deblockingFilterControlPresentFlag: false,
    constrainedIntraPredFlag: false,
    redundantPicCntPresentFlag: false,
  });
  expect(format).toMatchObject({ width: 1280, height: 720 });
});

test('the slice headers', () => {
  const common = { firstMbInSlice: 0, sliceQp: 28, longTermReferenceFlag: false, marking: null };
  expect(headerOf(I_START)).toMatchObject({
    ...common,
    nalRefIdc: 3,
    idr: true,
    sliceType: I_SLICE,
    frameNum: 0,
    idrPicId: 0,
  });
  expect(headerOf(P_START)).toMatchObject({
    ...common,
    nalRefIdc: 2,
    idr: false,
    sliceType: P_SLICE,
    frameNum: 3,
    modifications: [[], []],
  });
});

test('the first macroblock of the P slice', () => {
  const { words, info, record, vectors } = firstMacroblockOf(P_START);
  expect([info & P.INFO_KIND_MASK, (info >> P.INFO_QP_SHIFT) & 63]).toEqual([P.KIND_INTER, 28]);

  // Two 8×16 partitions, with differences (-1, -1) and (-1, 1); the second is predicted from the first.
  expect(vectors).toBe('-1,-1 -2,0 -1,-1 -2,0');

  const coefficients = [];
  coefficients.length = unpackCoefficients(words, record, coefficients);
  const levels = new Map(coefficients.map((word) => [word & P.INDEX_MASK, word >> P.LEVEL_SHIFT]));
  const scanned = (first, scan = ZIG_ZAG_4X4) =>
    scan
      .map((at) => levels.get(first + at) ?? 0)
      .join(' ')
      .replace(/( 0)+$/, '');
  expect(Array.from({ length: 16 }, (_, block) => scanned(P.INDEX_LUMA + 16 * block))).toEqual([
    ...['0', '0', '2 0 0 -2', '0'],
    ...['0', '0', '0', '0'],
    ...['-1 0 0 -1 0 0 1 0 1', '-1 0 0 -1 0 -1 0 0 -1', '0 0 1 2 0 -1 0 -1 -1 -1', '0 0 -1'],
    ...['-2 -1 -2', '1', '0 0 0 0 0 0 0 0 0 -1', '0 0 -1'],
  ]);
  // The analysis reads Cb's total_zeros code, 01, as 2. Table 9-9 makes it 1.
  expect([0, 8].map((plane) => scanned(P.INDEX_CHROMA_DC + plane, [0, 1, 2, 3]))).toEqual(['0 1', '0']);
  expect([0, 1, 2, 3].map((block) => scanned(P.INDEX_CHROMA + 16 * block))).toEqual([
    '0 0 0 -1 -1 1 0 0 0 1',
    '0',
    '0 0 0 0 0 0 0 0 0 -1',
    '0 -1 -1',
  ]);
});

test('the P_8x8ref0 macroblock, put first in that slice with empty blocks', () => {
  const header = '01000001 1 00110 1 0011 0 0 0 00100';
  const types = '1 00101 011 1 010 011';
  const differences = '00110 00111 011 010  1 010  1 1 00100 00101  011 1 011 011';
  const writer = new BitWriter();
  for (const bit of `${header} ${types} ${differences} 0001100 1 ${'1'.repeat(16)}`.match(/\d/g))
    writer.bit(bit === '1');
  expect(firstMacroblockOf(writer.trailingBits().toBytes()).vectors).toBe(
    '3,-3 2,-2 3,-3 2,-2 2,-1 2,-1 2,-1 2,-1 2,-1 2,-1 4,-3 4,-3 1,-1 1,-2 1,-1 1,-2',
  );
});
