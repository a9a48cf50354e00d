// Writes metadata of the shape that the reader gives (`FrameMetadata`) as NAL units.
import { BitWriter, concatBytes } from '../bit-writer.js';
import { analysisBody } from './analytics.js';
import { byteStream, codeOf, joinPictures, nalUnit, splitPictures, writeBytes } from './units.js';

const STOP = [0x80];
const OSD_STYLES = 'white-outlined black-outlined white black inverse';
const SOUND_RATES = [0, 12800, 16000, 24000, 25600, 32000, 38400];
const SOUND_FRAME_BITS = [216, 248, 280, 312, 344, 392, 424, 488];

/** Sound counts months and days from 0, and video from 1. */
function writeTime(writer, { milliseconds, hasDate = true }, firstMonthAndDay) {
  const time = new Date(milliseconds);
  writer.bits(5, time.getUTCHours()).bits(6, time.getUTCMinutes()).bits(6, time.getUTCSeconds());
  writer.bits(14, Math.round(time.getUTCMilliseconds() * 16.384)).bit(hasDate);
  if (!hasDate) return writer;
  writer.bits(7, time.getUTCFullYear() - 2000).bits(4, time.getUTCMonth() + firstMonthAndDay);
  return writer.bits(5, time.getUTCDate() - 1 + firstMonthAndDay);
}

function osdBody({
  text,
  kind = 'camera-name',
  subType,
  left = 0,
  top = 0,
  size = 32,
  align,
  style = 'white-outlined',
}) {
  const data = Buffer.from(text);
  const type = subType ?? codeOf('time camera-name place', kind, 32);
  const look = [align === 'right' ? 1 : 0, size, codeOf(OSD_STYLES, style)];
  return concatBytes([[type, 0], look, [top & 255, top >> 8, left & 255, left >> 8], [data.length, 0, 0, 0], data]);
}

function positionBody({ longitude, latitude, height, speed, heading }) {
  const writer = new BitWriter();
  for (const degrees of [longitude, latitude])
    writer.bit(degrees < 0).bits(28, Math.round(Math.abs(degrees) * 2 ** 20));
  return writer.bits(15, height).bits(8, speed).bits(9, heading).bits(6, 0).toBytes();
}

function extensionUnit(id, body) {
  const length = id === 0x11 ? [body.length >> 8, body.length & 255] : [body.length];
  return nalUnit(5, concatBytes([[id], length, body, STOP]));
}

function writePanorama(writer, panorama) {
  const { arrangement, pitchRange, initialView, fieldOfView } = panorama;
  writer.bits(2, codeOf('cube cylinder pyramid', panorama.projection));
  if (arrangement) writer.bits(10, arrangement.order).bits(2, arrangement.grid);
  for (const name of ['fullWidth', 'fullHeight', 'croppedLeft', 'croppedTop']) writer.bits(16, panorama[name]);
  writer.bits(2, codeOf('mono side-by-side top-and-bottom', panorama.stereo));
  writer.se(panorama.horizontalRange).se(pitchRange.up).se(pitchRange.down);
  writer.se(initialView.azimuth).se(initialView.pitch).se(initialView.roll);
  const name = Buffer.from(panorama.stitchingSoftware);
  writeBytes(writer, [panorama.displayWidth, panorama.displayHeight]);
  writeBytes(writer, [fieldOfView.initial, fieldOfView.max, fieldOfView.min, name.length, ...name]);
  writer.ue(panorama.cameraCount);
}

function seiMessage(message, hrd) {
  const writer = new BitWriter();
  if (message.type === 'other') writeBytes(writer, Buffer.from(message.data, 'hex'));
  for (const delay of message.initialCpbRemovalDelays ?? []) writer.bits(hrd.initialCpbRemovalDelayLength, delay);
  if (message.type === 'picture-timing') {
    writer
      .bits(hrd.cpbRemovalDelayLength, message.cpbRemovalDelay)
      .bits(hrd.dpbOutputDelayLength, message.dpbOutputDelay);
  }
  if (message.type === 'panorama') writer.bit(message.panorama);
  if (message.panorama) writePanorama(writer, message.panorama);
  if (writer.position & 7) writer.trailingBits();
  const byteSum = (value) => [...Array(Math.floor(value / 255)).fill(255), value % 255];
  const type = message.payloadType ?? codeOf('buffering-period picture-timing panorama', message.type);
  return concatBytes([byteSum(type), byteSum(writer.bytes.length), writer.bytes]);
}

/** One `audio_data_unit`, with filler in place of coded samples. */
export function soundUnit({
  profile,
  level,
  mode,
  sampleRate,
  features,
  extraFeatureFrame = 0,
  time,
  event,
  direction,
}) {
  const extended = Boolean(features || time || event !== undefined || direction);
  const writer = new BitWriter().bit(0).bits(2, profile).bits(4, level).bit(features);
  writer.bits(3, SOUND_RATES.indexOf(sampleRate)).bits(4, mode).bit(extended);
  if (extended) {
    writer
      .bits(2, 0)
      .bit(features === 'predictive')
      .bit(extraFeatureFrame);
    writer
      .bit(time)
      .bit(event !== undefined)
      .bit(direction)
      .bit(0);
  }
  if (time) writeTime(writer, time, 0);
  if (event !== undefined) writer.bits(8, codeOf('normal scream gunshot explosion alarm breaking-glass', event));
  if (direction)
    writeBytes(
      writer,
      [direction.azimuth, direction.elevation].map((angle) => Math.round(angle / 1.40625)),
    );
  const featureFrames = features ? Math.floor(51200 / sampleRate) + extraFeatureFrame : 0;
  const bits = SOUND_FRAME_BITS[mode] + featureFrames * (features === 'direct' ? 48 : 32);
  return writeBytes(writer, Array(bits / 8).fill(0xff)).toBytes();
}

/** In NAL units, sound's times go ahead of it in extensions of their own (6.5.3.2). */
function soundUnits(headers) {
  const announce = ({ time }, index) => (time ? [[5], writeTime(new BitWriter(), time, 0).bits(8, index).bytes] : []);
  const times = headers.flatMap(announce);
  const sound = nalUnit(13, concatBytes([...headers.map((header) => soundUnit({ ...header, time: undefined })), STOP]));
  return times.length > 0 ? [nalUnit(5, concatBytes([...times, STOP])), sound] : [sound];
}

/** The units of one frame, without start codes. `hrd` gives the field lengths of timing messages. */
export function metadataUnits({ time, position, osd = [], analytics, sei, sound, unknown = [] }, hrd) {
  const units = [];
  if (sei) units.push(nalUnit(6, concatBytes([...sei.map((message) => seiMessage(message, hrd)), STOP])));
  if (time) units.push(extensionUnit(0x04, writeTime(new BitWriter(), time, 1).toBytes()));
  if (position) units.push(extensionUnit(0x10, positionBody(position)));
  if (analytics?.length) units.push(extensionUnit(0x11, analysisBody(analytics)));
  for (const caption of osd) units.push(extensionUnit(0x12, osdBody(caption)));
  if (sound) units.push(...soundUnits(sound));
  for (const { source, id, data } of unknown) {
    units.push((source === 'extension' ? extensionUnit : nalUnit)(id, Buffer.from(data, 'hex')));
  }
  return units;
}

/** The same with start codes, to go after a picture's tiles. */
export const writeMetadata = (metadata, hrd) => byteStream(metadataUnits(metadata, hrd));

/** Adds `metadataOf(index)` to each picture of a stream, counting in coding order. */
export function addMetadata(stream, metadataOf) {
  return joinPictures(splitPictures(stream).map((units, index) => [...units, ...metadataUnits(metadataOf(index))]));
}
