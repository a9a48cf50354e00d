// Streams with real headers and noise for tiles: enough for signatures, which never look inside a tile.
import { seededRandom } from '../../support/random.js';
import { BitWriter } from '../bit-writer.js';
import { metadataUnits } from './metadata.js';
import { joinPictures, nalUnit } from './units.js';

const START = Date.UTC(2026, 0, 18, 9);

function sequenceParameterSet(lowDelay) {
  const writer = new BitWriter().bits(8, 0x33).bits(8, 0x50).bit(lowDelay).bits(16, 351).bits(16, 287);
  return nalUnit(7, writer.bits(2, 1).bits(2, 0).bits(3, 2).bits(3, 0).bits(8, 0).trailingBits().toBytes());
}

/** `order` is the `frame_num` of each picture of a group, in coding order. */
export function skeletonStream({ groups = 3, order = [0, 1, 2, 3, 4, 5], enhancement = false } = {}) {
  const random = seededRandom(35114);
  const sps = sequenceParameterSet(order.every((frameNum, index) => frameNum === index));
  const layer = (ppsType, tileType, frameNum) => [
    nalUnit(ppsType, [frameNum & 255, frameNum === 0 ? 0x08 : 0x81, 0x80]),
    nalUnit(tileType, [...random.bytes(40), 0, 0, 1, 0x80]),
  ];
  const picture = (group, frameNum) => [
    ...(frameNum === 0 ? [sps] : []),
    ...layer(8, frameNum === 0 ? 2 : 1, frameNum),
    ...(enhancement ? layer(15, frameNum === 0 ? 4 : 3, frameNum) : []),
    ...metadataUnits({ time: { milliseconds: START + 40 * (group * order.length + frameNum) } }),
  ];
  return joinPictures(
    Array.from({ length: groups }, (_, group) => order.map((frameNum) => picture(group, frameNum))).flat(),
  );
}
