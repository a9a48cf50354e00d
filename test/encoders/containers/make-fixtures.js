// Remakes fixtures/containers with FFmpeg, which also gives the checksums: node test/encoders/containers/make-fixtures.js
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { joinUnits, splitUnits } from './bytes.js';
import { mux } from './index.js';

const folder = new URL('../../../fixtures/containers/', import.meta.url);
const ffmpeg = (line) => execFileSync('ffmpeg', `-v error -y ${line}`.split(' '), { cwd: folder });

// It scrolls, so that no two frames are alike.
const picture = (size, seconds) => `-f lavfi -i testsrc2=s=${size}:r=25:d=${seconds},scroll=h=0.031`;
const SOUND = '-f lavfi -i sine=r=8000:d=1.2 -c:a aac -b:a 8k';
const X264 = '-c:v libx264 -crf 38 -threads 1 -g 10 -sc_threshold 0 -bsf:v filter_units=remove_types=6 -bitexact';
const WITH_B = `${picture('64x48', 1.2)} ${SOUND} ${X264} -bf 2 -b_strategy 0`;

const BY_FFMPEG = {
  'camera.h264': `${picture('64x48', 1.2)} ${X264} -bf 0`,
  'main-stream.h264': `${picture('96x96', 0.4)} ${X264} -bf 0 -slices 6`,
  'open-gop.h264': `${picture('64x48', 1.2)} ${X264} -bf 2 -b_strategy 0 -x264-params open-gop=1`.replace(
    /-bsf\S+ \S+ /,
    '',
  ),
  'ffmpeg.ts': WITH_B,
  'ffmpeg.m2ts': WITH_B,
  'ffmpeg.flv': WITH_B,
  'ffmpeg.mp4': WITH_B,
  'ffmpeg-index-first.mov': `${WITH_B} -c:a pcm_alaw -movflags faststart`,
  'ffmpeg-fragmented.mp4': `${WITH_B} -movflags frag_keyframe`,
  'ffmpeg-one-fragment.mp4': `${WITH_B} -an -movflags empty_moov -frag_duration 9000000`,
  'ffmpeg.mpg': `${picture('64x48', 1.2)} ${X264} -bf 0 -f mpeg -packetsize 256`,
};

function writeChecksums(name, from = name) {
  const lines = String(ffmpeg(`-i ${from} -an -fps_mode passthrough -f framemd5 -`)).match(/\b[\da-f]{32}$/gm);
  writeFileSync(new URL(`${name}.md5`, folder), `${lines.join('\n')}\n`);
}

/** The camera clip has a slice a frame, and G.711 is added as a ramp. */
function cameraPackets() {
  const packets = [];
  let units = [];
  for (const unit of splitUnits(readFileSync(new URL('camera.h264', folder)))) {
    units.push(unit);
    if ((unit[0] & 31) > 5) continue;
    const time = packets.length * 20_000;
    const sound = Uint8Array.from({ length: 320 }, (_, i) => i);
    packets.push({ kind: 'video', codec: 'h264', data: joinUnits(units), key: units.length > 1, decodeTime: time });
    packets.push({ kind: 'audio', codec: 'alaw', data: sound, timestamp: time });
    units = [];
  }
  return packets;
}

mkdirSync(folder, { recursive: true });
for (const [name, line] of Object.entries(BY_FFMPEG)) {
  ffmpeg(`${line} ${name}`);
  writeChecksums(name);
}
for (const format of ['ps', 'rtp']) {
  writeFileSync(new URL(`camera.${format}`, folder), mux(format, cameraPackets(), { payloadBytes: 300 }));
  writeChecksums(`camera.${format}`, 'camera.ps');
}
// These are passed on or refused, so they have no checksums.
mkdirSync(new URL('other-codecs/', folder), { recursive: true });
const OTHER_CODECS = {
  'camera.h265': '-c:v libx265 -crf 40 -x265-params log-level=none:info=0:keyint=5:bframes=0:open-gop=0 -f hevc',
  'mpeg2.m2v': '-c:v mpeg2video -q:v 31',
};
for (const [name, line] of Object.entries(OTHER_CODECS))
  ffmpeg(`${picture('64x64', 0.4)} ${line} other-codecs/${name}`);
