// The plan writer and the twins together, against the text's formulas written out directly.
import { describe, expect, it } from 'vitest';
import { alfRegion } from '../../../../src/codecs/svac/pixel-readings.ts';
import { FILTER_TAPS, FILTER_UPSAMPLE } from '../../../../src/codecs/svac/pixels/filter-taps.ts';
import { MODE_COUNT, SAO_BAND, SAO_EDGE } from '../../../../src/codecs/svac/plan.ts';
import {
  blockInfo,
  motionInfo,
  PlanWriter,
  packVector,
  saoParameters,
} from '../../../../src/codecs/svac/planning/plan-writer.ts';
import { seededRandom } from '../../../support/random.js';
import { BUFFERS, formatOf, parametersOf, randomAlf, randomPicture, runTwin, tilesOf } from '../random-plans.js';
import { clip3, deblocked, interpolated, intraPredictor, loopFiltered, saoOffset } from '../text-model.js';

/** One plane of a picture, cut to its true size. */
function view(picture, index, { width, height } = picture.format) {
  const [shiftX, shiftY] = index === 0 ? [0, 0] : [1, picture.format.chroma === '4:2:0' ? 1 : 0];
  const samples = picture['yuv'[index]];
  const stride = picture.format.width >> shiftX;
  const [lastX, lastY] = [(width - 1) >> shiftX, (height - 1) >> shiftY];
  return {
    index,
    samples,
    stride,
    shiftX,
    shiftY,
    lastX,
    lastY,
    at: (x, y) => samples[clip3(0, lastY, y) * stride + clip3(0, lastX, x)],
  };
}

/** Expects `expected(plane index)(x, y)` at every sample of the true picture. */
function expectPicture(picture, size, expected) {
  for (const plane of [0, 1, 2].map((index) => view(picture, index, size))) {
    const model = expected(plane.index);
    let wrong;
    for (let y = plane.lastY; y >= 0; y--) {
      for (let x = plane.lastX; x >= 0; x--)
        if (plane.at(x, y) !== model(x, y)) wrong = [plane.index, x, y, plane.at(x, y), model(x, y)];
    }
    expect(wrong, 'plane, x, y, twin, text').toBeUndefined();
  }
}

function planOf(parameters, write) {
  const writer = new PlanWriter();
  writer.begin(parameters);
  write(writer);
  return writer.finish(BUFFERS);
}

const tapsOf = (filter) => (phase) => FILTER_TAPS.subarray((filter * 16 + phase) * 8);

/** Square blocks in decoding order, 8 to 64 a side. */
function randomBlocks(random, { width, height }) {
  const split = (x, y, size) => {
    if (x >= width || y >= height) return [];
    if (size === 8 || (size <= 64 && random.chance(0.4))) return [{ x, y, size }];
    return [0, 1, 2, 3].flatMap((index) =>
      split(x + ((index & 1) * size) / 2, y + ((index >> 1) * size) / 2, size / 2),
    );
  };
  const columns = Math.ceil(width / 64);
  return Array.from({ length: columns * Math.ceil(height / 64) }, (_, ctu) =>
    split((ctu % columns) * 64, Math.floor(ctu / columns) * 64, 64),
  ).flat();
}

/** Each position of a square grid that is inside both the block and the stored picture, in a plane's samples. */
function* positions(block, plane, pitch) {
  const bottom = Math.min((block.y + block.size) >> plane.shiftY, plane.lastY + 1);
  const right = Math.min((block.x + block.size) >> plane.shiftX, plane.lastX + 1);
  for (let y = block.y >> plane.shiftY; y < bottom; y += pitch)
    for (let x = block.x >> plane.shiftX; x < right; x += pitch) yield [x, y];
}

const planeTxSize = (block, txSize, index) => (index === 0 ? txSize : Math.min(txSize, Math.log2(block.size) - 3));

describe.each([
  ['4:2:0', 8],
  ['4:2:2', 10],
])('the text, %s at %i bits', (chroma, bitDepth) => {
  const max = 2 ** bitDepth - 1;
  const noise = (random, format) => {
    const picture = randomPicture(random, format);
    picture.samples.set(picture.samples.map(() => random.int(0, max)));
    return picture;
  };

  it.each([0, 1, 2, 3])(
    'gives all 37 intra modes at transform size %i, from the neighbours decoded so far',
    (largest) => {
      const random = seededRandom(largest);
      const parameters = parametersOf(...(largest < 2 ? [136, 88] : [328, 280]), chroma, bitDepth);
      const reference = noise(random, parameters.format);
      const decoded = [0, 1, 2].map(() => new Map());
      const seen = new Set();
      let turn = 0;
      const plan = planOf(parameters, (writer) => {
        for (const block of randomBlocks(random, parameters)) {
          const intra = random.chance(0.6);
          const txSize = Math.min(largest, Math.log2(block.size) - 2);
          if (intra) writer.intraBlock(block.x, block.y, block.size, block.size, blockInfo(0, txSize, true));
          else writer.copyArea(block.x, block.y, block.x + block.size, block.y + block.size, 1);
          for (const plane of [0, 1, 2].map((index) => view(reference, index))) {
            const size = 4 << planeTxSize(block, txSize, plane.index);
            const samples = decoded[plane.index];
            for (const [left, top] of positions(block, plane, size)) {
              let predict = (x, y) => plane.at(left + x, top + y);
              if (intra) {
                const mode = size === 4 << largest ? turn++ % MODE_COUNT : random.int(0, MODE_COUNT - 1);
                if (size === 4 << largest) seen.add(mode);
                writer.intraTransform(plane.index, left, top, Math.log2(size) - 2, mode, 0, 0);
                predict = intraPredictor(mode, size, bitDepth, (x, y) => samples.get((top + y) * 1000 + left + x));
              }
              for (const [x, y] of positions({ x: left, y: top, size }, { ...plane, shiftX: 0, shiftY: 0 }, 1)) {
                samples.set(y * 1000 + x, predict(x - left, y - top));
              }
            }
          }
        }
      });
      expect(seen.size).toBe(MODE_COUNT);
      expectPicture(
        runTwin(parameters.format, plan, { 1: reference }),
        parameters,
        (index) => (x, y) => decoded[index].get(y * 1000 + x),
      );
    },
  );

  it('gives single and compound motion with each filter, across the true edges of the picture', () => {
    const random = seededRandom(1);
    const parameters = parametersOf(61, 43, chroma, bitDepth);
    const references = { 1: noise(random, parameters.format), 2: noise(random, parameters.format) };
    const vector = () => [0, 1].map(() => random.int(-90, 90) & random.pick([-1, -1, -16, 0]));
    const cells = Array.from({ length: 48 }, (_, at) => ({
      filter: at & 3,
      vectors: at % 3 ? [vector()] : [vector(), vector()],
    }));
    const plan = planOf(parameters, (writer) => {
      cells.forEach(({ filter, vectors }, at) => {
        const info = motionInfo(filter, 1, vectors[1] ? 2 : -1);
        writer.interBlock(
          (at & 7) * 8,
          (at >> 3) * 8,
          8,
          8,
          info,
          packVector(...vectors[0]),
          packVector(...vectors.at(-1)),
        );
      });
    });
    expectPicture(runTwin(parameters.format, plan, references), parameters, (index) => (x, y) => {
      const planes = [1, 2].map((slot) => view(references[slot], index, parameters));
      const { shiftX, shiftY } = planes[0];
      const { filter, vectors } = cells[((y << shiftY) >> 3) * 8 + ((x << shiftX) >> 3)];
      const [first, second = first] = vectors.map(([dx, dy], which) =>
        interpolated(
          planes[which].at,
          tapsOf(filter),
          x * 16 + ((dx * 2) >> shiftX),
          y * 16 + ((dy * 2) >> shiftY),
          max,
        ),
      );
      return (first + second + 1) >> 1;
    });
  });

  it.each([4 / 3, 2, 6])('gives the base layer enlarged %d times', (ratio) => {
    const base = noise(seededRandom(2), formatOf(12, 9, chroma, bitDepth));
    const size = { width: 12 * ratio, height: 9 * ratio };
    const plan = new PlanWriter().upsample(3, 12, 9, size.width, size.height, BUFFERS);
    expectPicture(
      runTwin(formatOf(size.width, size.height, chroma, bitDepth), plan, { 3: base }),
      size,
      (index) => (x, y) => {
        const position = [Math.floor((x * 16 * 12) / size.width), Math.floor((y * 16 * 9) / size.height)];
        return interpolated(view(base, index, { width: 12, height: 9 }).at, tapsOf(FILTER_UPSAMPLE), ...position, max);
      },
    );
  });

  it.each([0, 3, 6])('gives the deblocking filter at sharpness %i', (sharpness) => {
    const random = seededRandom(sharpness);
    const parameters = parametersOf(136, 88, chroma, bitDepth, { deblock: true, sharpness });
    const picture = randomPicture(random, parameters.format);
    const blocks = randomBlocks(random, parameters).map((block) => {
      const txSize = random.int(0, Math.min(3, Math.log2(block.size) - 2));
      return { ...block, txSize, level: random.int(0, 63), skip: random.chance(0.3) };
    });
    const plan = planOf(parameters, (writer) => {
      for (const { x, y, size, level, txSize, skip } of blocks) {
        writer.interBlock(x, y, size, size, blockInfo(level, txSize, skip) | motionInfo(0, 1, -1), 0, 0);
      }
    });
    const actual = runTwin(parameters.format, plan, { 1: picture });
    const filterEdge = (plane, x, y, vertical) => {
      const [lumaX, lumaY] = [x << plane.shiftX, y << plane.shiftY];
      const block = blocks.find((each) => (lumaX - each.x) >>> 0 < each.size && (lumaY - each.y) >>> 0 < each.size);
      const txSize = planeTxSize(block, block.txSize, plane.index);
      const [coordinate, atBlockEdge] = vertical ? [x, lumaX === block.x] : [y, lumaY === block.y];
      if (coordinate === 0 || block.level === 0 || !(atBlockEdge || (!block.skip && coordinate % (4 << txSize) === 0)))
        return;
      for (let along = 0; along < 8 && (vertical ? y + along <= plane.lastY : x + along <= plane.lastX); along++) {
        const places = [-4, -3, -2, -1, 0, 1, 2, 3].map(
          (step) => (y + (vertical ? along : step)) * plane.stride + x + (vertical ? step : along),
        );
        const line = deblocked(
          places.map((at) => plane.samples[at]),
          block.level,
          sharpness,
          txSize > 0 || coordinate % 32 === 0,
          bitDepth,
        );
        for (const [step, at] of places.entries()) plane.samples[at] = line[step];
      }
    };
    expect(actual.samples).not.toEqual(picture.samples);
    expectPicture(actual, parameters, (index) => {
      const plane = view(picture, index);
      for (let ctu = 0; ctu < 6; ctu++) {
        const area = { x: (ctu % 3) * 64, y: Math.floor(ctu / 3) * 64, size: 64 };
        for (const vertical of [true, false])
          for (const [x, y] of positions(area, plane, 8)) filterEdge(plane, x, y, vertical);
      }
      return plane.at;
    });
  });

  /** Filters a copy of a picture of 3×2 CTUs. `settings(ctu, plane)` are the last two arguments of `setCtuFilters`. */
  function filteredCopy(parameters, picture, tiles, settings) {
    const plan = planOf(parameters, (writer) => {
      for (const tile of tiles) {
        writer.beginTile(...tile);
        writer.copyArea(...tile, 1);
      }
      for (let at = 0; at < 18; at++)
        writer.setCtuFilters(at % 6, Math.floor(at / 6), ...settings(at % 6, Math.floor(at / 6)));
    });
    return runTwin(parameters.format, plan, { 1: picture });
  }

  it.each([1, 2])('gives SAO, which stops at the sides of tiles (seed %i)', (seed) => {
    const random = seededRandom(seed);
    const parameters = parametersOf(134, 75, chroma, bitDepth, { sao: true });
    const picture = randomPicture(random, parameters.format);
    const units = Array.from({ length: 18 }, () => ({
      ...(random.chance(0.3) ? { band: ((picture.y[0] >> (bitDepth - 5)) + 30) % 32 } : { edge: random.int(0, 3) }),
      offsets: [0, 1, 2, 3].map(() => random.int(-7, 7)),
    }));
    const actual = filteredCopy(parameters, picture, tilesOf(parameters), (ctu, plane) => {
      const { band, edge, offsets } = units[plane * 6 + ctu];
      return [saoParameters(band === undefined ? SAO_EDGE : SAO_BAND, band ?? edge, offsets), false];
    });
    expectPicture(actual, parameters, (index) => {
      const { at, shiftX, shiftY, lastX, lastY } = view(picture, index, parameters);
      const tileOf = (x, y) =>
        x < 0 || y < 0 || x > lastX || y > lastY ? -1 : (x << shiftX >= 64) + 2 * (y << shiftY >= 64);
      return (x, y) => {
        const ctu = Math.min(1, (y + 4) >> (6 - shiftY)) * 3 + Math.min(2, (x + 4) >> (6 - shiftX));
        const sample = (dx, dy) => (tileOf(x + dx, y + dy) === tileOf(x, y) ? at(x + dx, y + dy) : undefined);
        return clip3(0, max, at(x, y) + saoOffset(units[index * 6 + ctu], sample, bitDepth));
      };
    });
  });

  it('gives ALF, whose units lie four rows above their CTUs', () => {
    const random = seededRandom(4);
    const alf = randomAlf(random);
    const parameters = parametersOf(134, 75, chroma, bitDepth, { alf });
    const picture = randomPicture(random, parameters.format);
    const actual = filteredCopy(parameters, picture, tilesOf(parameters), (ctu, plane) => [0, ctu !== plane + 2]);
    expectPicture(actual, parameters, (index) => {
      const { at, shiftX, shiftY, lastY } = view(picture, index, parameters);
      const boundary = (64 >> shiftY) - 4;
      return (x, y) => {
        const [column, row] = [x >> (6 - shiftX), y < boundary ? 0 : 1];
        if (row * 3 + column === index + 2) return at(x, y);
        const filter = index === 0 ? alf.regionFilters[alfRegion(column * 64, row * 64, 134, 75, 6)] : 15 + index;
        const rows = row === 0 ? [0, boundary - 1] : [boundary, lastY];
        return loopFiltered(
          alf.coefficients.slice(filter * 10, filter * 10 + 10),
          (dx, dy) => at(x + dx, clip3(...rows, y + dy)),
          max,
        );
      };
    });
  });
});
