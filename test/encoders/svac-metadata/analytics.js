// Writes the analysis extension's body from results of the shape that the reader gives (table 27 and annex F).
import { BitWriter } from '../bit-writer.js';
import { codeOf, writeBytes, writeText } from './units.js';

const COLOURS = 'black white grey red blue yellow orange brown green purple cyan pink transparent';
const DIRECTIONS =
  'north north-east east south-east south south-west west north-west up up-right down-right down down-left up-left left right';
const PLATE_TYPES = 'large small consular hong-kong-macau learner police armed-police military';

const colourCode = (colour, other) => (colour === 'other' ? other : codeOf(COLOURS, colour, 1));

function writeRule(writer, { rule }) {
  writer.bits(16, rule.minWidth - 1).bits(16, rule.minHeight - 1);
  writer.bits(16, rule.minSeconds).bits(32, rule.maxSeconds).bits(8, rule.lineCount);
  writer.bits(2, codeOf('left-to-right right-to-left any', rule.trigger));
  writer.bits(4, codeOf('enters leaves appears disappears inside', rule.intrusion));
  writer.bits(8, rule.faceSimilarity).bits(2, codeOf('level percent count', rule.densityUnit));
}

function writeMovingObjects(writer, { objects }) {
  const advanced = objects.some((object) => object.motion);
  writer.bits(8, objects.length).bit(advanced);
  for (const {
    id,
    box,
    colour = 'other',
    category,
    vehicle = { category: 'passenger', infoId: 0 },
    motion,
  } of objects) {
    for (const field of [id, box.width - 1, box.height - 1, box.x, box.y]) writer.bits(16, field);
    writer.bits(8, colourCode(colour, 99));
    writer.bits(3, codeOf('person face motor-vehicle non-motor-vehicle thing scene', category, 1));
    if (category === 'motor-vehicle') {
      writer.bits(3, codeOf('passenger goods other', vehicle.category, 1)).bits(8, vehicle.infoId);
    }
    if (advanced) writer.bits(16, motion.speed).bits(9, motion.angle).bits(16, motion.x).bits(16, motion.y);
  }
}

function writeProperties(writer, { objects }) {
  writer.bits(8, objects.length);
  for (const { id, properties } of objects) writeBytes(writer.bits(16, id).bits(8, properties.length), properties);
}

function writeFaces(writer, { faces }) {
  writer.bits(8, faces.length);
  for (const { id, similarity } of faces) writer.bits(16, id).bits(8, similarity);
}

function writePlates(writer, { plates }) {
  const advanced = plates.some((plate) => 'altered' in plate);
  writer.bits(8, plates.length).bit(advanced);
  for (const plate of plates) {
    writer.bits(4, codeOf(PLATE_TYPES, plate.type)).bits(2, codeOf('blue white yellow black', plate.colour));
    writeText(writer, plate.number, 8);
    if (advanced) writer.bit(plate.altered).bit(plate.covered);
  }
}

function writeAlarms(writer, { objects }) {
  writer.bits(8, objects.length);
  for (const { category, size, direction, colour, box } of objects) {
    writer.bits(2, codeOf('person vehicle other', category)).bits(2, codeOf('small medium large huge', size));
    writer.bits(4, direction === undefined ? colourCode(colour, 15) : codeOf(DIRECTIONS, direction));
    for (const field of [box.x, box.y, box.width - 1, box.height - 1]) writer.bits(16, field);
  }
}

function writeStatistics(writer, { statistics: { begin, end, all, people, faces, vehicles, things } }) {
  const five = [all, people, faces, vehicles, things];
  writer.bits(32, begin).bits(32, end);
  for (const { count } of five) writer.bits(16, count);
  for (const { density } of five) writer.bits(2, codeOf('very-sparse sparse dense very-dense', density));
  for (const { densityPercent } of five) writer.bits(8, densityPercent);
  for (const { flow } of [all, people, vehicles]) writer.bits(16, flow);
}

/** Each kind's `analysis_id` and writer. */
const KINDS = {
  rule: [0x01, writeRule],
  'moving-objects': [0x02, writeMovingObjects],
  'person-properties': [0x03, writeProperties],
  'vehicle-properties': [0x04, writeProperties],
  'face-matches': [0x05, writeFaces],
  'licence-plates': [0x06, writePlates],
  tripwire: [0x07, writeAlarms],
  intrusion: [0x08, writeAlarms],
  'wrong-way': [0x09, writeAlarms],
  loitering: [0x0a, writeAlarms],
  'left-object': [0x0b, writeAlarms],
  'removed-object': [0x0c, writeAlarms],
  statistics: [0x0d, writeStatistics],
};

function describe(result) {
  if (result.kind === 'other') return { ...result, data: Buffer.from(result.data, 'hex') };
  const [analysisId, write] = KINDS[result.kind];
  const writer = new BitWriter();
  write(writer, result);
  return { analysisId, descriptionType: 1, data: writer.toBytes() };
}

/** All the results take the `cameraId` of the first. */
export function analysisBody(results) {
  const writer = writeText(new BitWriter(), results[0].cameraId ?? '', 20).bits(6, results.length);
  for (const { analysisId, descriptionType, data } of results.map(describe)) {
    writeBytes(writer.bits(8, analysisId).bits(2, descriptionType).bits(16, data.length), data);
  }
  return writer.toBytes();
}
