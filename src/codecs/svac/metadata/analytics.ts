// The analysis extension (5.2.3.5.3) and its 13 kinds of result (annex F).
import { BitReader } from '../../../bits/bit-reader.ts';
import { isDamage } from '../../../errors.ts';
import type {
  AlarmObject,
  AnalysisRule,
  Analytics,
  AnalyticsResult,
  LicencePlate,
  MovingObject,
  ObjectColour,
  ObjectCount,
  ObjectProperties,
  ObjectStatistics,
} from './analytics-types.ts';
import { decodeGb18030, decodeText, nameOf, readBytes, toHex } from './fields.ts';

const DESCRIBED_BY_ANNEX_F = 1;
// biome-ignore format: a table
const COLOURS = [
  'black', 'white', 'grey', 'red', 'blue', 'yellow', 'orange', 'brown', 'green', 'purple', 'cyan', 'pink', 'transparent',
] as const;
// biome-ignore format: a table
const DIRECTIONS = [
  'north', 'north-east', 'east', 'south-east', 'south', 'south-west', 'west', 'north-west',
  'up', 'up-right', 'down-right', 'down', 'down-left', 'up-left', 'left', 'right',
] as const;
// biome-ignore format: a table
const PLATE_TYPES = [
  'large', 'small', 'consular', 'hong-kong-macau', 'learner', 'police', 'armed-police', 'military',
] as const;
const PLATE_COLOURS = ['blue', 'white', 'yellow', 'black'] as const;
const CATEGORIES = ['person', 'face', 'motor-vehicle', 'non-motor-vehicle', 'thing', 'scene'] as const;
const SIZES = ['small', 'medium', 'large', 'huge'] as const;
const DENSITIES = ['very-sparse', 'sparse', 'dense', 'very-dense'] as const;

/** By `analysis_id`, from 1 (table 37). */
const RESULT_READERS: ((bits: BitReader) => AnalyticsResult)[] = [
  (bits) => ({ kind: 'rule', rule: readRule(bits) }),
  (bits) => ({ kind: 'moving-objects', objects: readLevelledList(bits, readMovingObject) }),
  (bits) => ({ kind: 'person-properties', objects: readList(bits, readProperties) }),
  (bits) => ({ kind: 'vehicle-properties', objects: readList(bits, readProperties) }),
  (bits) => ({ kind: 'face-matches', faces: readList(bits, () => ({ id: bits.bits(16), similarity: bits.bits(8) })) }),
  (bits) => ({ kind: 'licence-plates', plates: readLevelledList(bits, readPlate) }),
  (bits) => ({ kind: 'tripwire', objects: readList(bits, readMovingAlarm) }),
  (bits) => ({ kind: 'intrusion', objects: readList(bits, readMovingAlarm) }),
  (bits) => ({ kind: 'wrong-way', objects: readList(bits, readMovingAlarm) }),
  (bits) => ({ kind: 'loitering', objects: readList(bits, readMovingAlarm) }),
  (bits) => ({ kind: 'left-object', objects: readList(bits, readStillAlarm) }),
  (bits) => ({ kind: 'removed-object', objects: readList(bits, readStillAlarm) }),
  (bits) => ({ kind: 'statistics', statistics: readStatistics(bits) }),
];

/** A result that is cut short is kept as bytes and reported, and the ones after it are still read. */
export function readAnalytics(bits: BitReader, report: (problem: string) => void): Analytics[] {
  const cameraId = decodeText(readBytes(bits, 20));
  return Array.from({ length: bits.bits(6) }, (): Analytics => {
    const analysisId = bits.bits(8);
    const descriptionType = bits.bits(2);
    const data = readBytes(bits, bits.bits(16));
    const readResult = descriptionType === DESCRIBED_BY_ANNEX_F ? RESULT_READERS[analysisId - 1] : undefined;
    try {
      if (readResult) return { ...readResult(new BitReader(data)), cameraId };
    } catch (error) {
      if (!isDamage(error)) throw error;
      report(`analysis result of kind ${analysisId}: it ends too early`);
    }
    return { kind: 'other', analysisId, descriptionType, data: toHex(data), cameraId };
  });
}

function readList<Item>(bits: BitReader, readItem: (bits: BitReader) => Item): Item[] {
  return Array.from({ length: bits.bits(8) }, () => readItem(bits));
}

/** A list whose count is followed by `analysis_level`. */
function readLevelledList<Item>(bits: BitReader, readItem: (bits: BitReader, advanced: boolean) => Item): Item[] {
  const length = bits.bits(8);
  const advanced = bits.flag();
  return Array.from({ length }, () => readItem(bits, advanced));
}

function readRule(bits: BitReader): AnalysisRule {
  return {
    minWidth: bits.bits(16) + 1,
    minHeight: bits.bits(16) + 1,
    minSeconds: bits.bits(16),
    maxSeconds: bits.bits(32),
    lineCount: bits.bits(8),
    trigger: nameOf(['left-to-right', 'right-to-left', 'any'], bits.bits(2)),
    intrusion: nameOf(['enters', 'leaves', 'appears', 'disappears', 'inside'], bits.bits(4)),
    faceSimilarity: bits.bits(8),
    densityUnit: nameOf(['level', 'percent', 'count'], bits.bits(2)),
  };
}

function colourOf(code: number, codeOfOther: number): ObjectColour {
  return code === codeOfOther ? 'other' : nameOf(COLOURS, code, 1);
}

function readMovingObject(bits: BitReader, advanced: boolean): MovingObject {
  const id = bits.bits(16);
  const width = bits.bits(16) + 1;
  const height = bits.bits(16) + 1;
  const object: MovingObject = {
    id,
    box: { x: bits.bits(16), y: bits.bits(16), width, height },
    colour: colourOf(bits.bits(8), 99),
    category: nameOf(CATEGORIES, bits.bits(3), 1),
  };
  if (object.category === 'motor-vehicle') {
    // vehicle_info_id has 8 bits in the syntax table and 11 in the semantics.
    object.vehicle = { category: nameOf(['passenger', 'goods', 'other'], bits.bits(3), 1), infoId: bits.bits(8) };
  }
  if (advanced) object.motion = { speed: bits.bits(16), angle: bits.bits(9), x: bits.bits(16), y: bits.bits(16) };
  return object;
}

function readProperties(bits: BitReader): ObjectProperties {
  return { id: bits.bits(16), properties: readList(bits, () => bits.bits(8)) };
}

function readPlate(bits: BitReader, advanced: boolean): LicencePlate {
  const type = nameOf(PLATE_TYPES, bits.bits(4));
  const colour = PLATE_COLOURS[bits.bits(2)];
  const number = decodePlateNumber(readBytes(bits, 8));
  return advanced ? { number, type, colour, altered: bits.flag(), covered: bits.flag() } : { number, type, colour };
}

/** Some provinces' characters in GB 18030, such as 鲁, are also a two-byte UTF-8 character, which no plate has. */
function decodePlateNumber(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  return /[\u0080-\u07ff]/.test(text) ? (decodeGb18030(bytes)?.split('\0')[0] ?? text) : text;
}

/** The six kinds of alarm differ only in what the four bits of `detail` mean. */
function readAlarm(bits: BitReader): AlarmObject & { detail: number } {
  return {
    category: nameOf(['person', 'vehicle', 'other'], bits.bits(2)),
    size: SIZES[bits.bits(2)],
    detail: bits.bits(4),
    box: { x: bits.bits(16), y: bits.bits(16), width: bits.bits(16) + 1, height: bits.bits(16) + 1 },
  };
}

function readMovingAlarm(bits: BitReader) {
  const { detail, ...object } = readAlarm(bits);
  return { ...object, direction: DIRECTIONS[detail] };
}

function readStillAlarm(bits: BitReader) {
  const { detail, ...object } = readAlarm(bits);
  return { ...object, colour: colourOf(detail, 15) };
}

function readStatistics(bits: BitReader): ObjectStatistics {
  const begin = bits.bits(32);
  const end = bits.bits(32);
  const readFive = (size: number) => Array.from({ length: 5 }, () => bits.bits(size));
  const [counts, levels, percentages] = [readFive(16), readFive(2), readFive(8)];
  const [all, people, faces, vehicles, things] = counts.map(
    (count, i): ObjectCount => ({ count, density: DENSITIES[levels[i]], densityPercent: percentages[i] }),
  );
  for (const counted of [all, people, vehicles]) counted.flow = bits.bits(16);
  return { begin, end, all, people, faces, vehicles, things };
}
