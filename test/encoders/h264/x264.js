// Encodes the synthetic scene with x264, and takes FFmpeg's checksums of the result. Both must be installed.
import { execFileSync } from 'node:child_process';
import { seededRandom } from '../../support/random.js';
import { sceneFrame } from '../../support/scene.js';

const COLOUR_SPACES = { '4:0:0': 'i400', '4:2:0': 'i420', '4:2:2': 'i422' };
const PIPES = { maxBuffer: 2 ** 30, stdio: 'pipe' };

/** `pan` slides the picture by that many samples a frame, and `noise` adds grain, both to provoke more tools. */
function rawFrame({ width, height, scene, chroma, bitDepth, speed = 1, pan = 0, noise = 0, draw = sceneFrame }, index) {
  const planes = draw({
    width,
    height,
    time: (speed * index) / 25,
    scene,
    chroma: chroma === '4:0:0' ? '4:2:0' : chroma,
    bitDepth,
  });
  const random = seededRandom(index);
  return (chroma === '4:0:0' ? [planes.y] : [planes.y, planes.u, planes.v]).map((plane) => {
    const stride = plane === planes.y ? width : width / 2;
    const disturb = (_, at) => {
      // The lower half's odd lines lag, as a second field's do.
      const lag = at > plane.length / 2 ? (Math.floor(at / stride) & 1) * 2 : 0;
      const sample = plane[(at + Math.round(((index + lag) * pan * stride) / width)) % plane.length];
      return Math.min(Math.max(sample + random.int(-noise, noise), 0), 2 ** bitDepth - 1);
    };
    return Buffer.from((pan || noise ? plane.map(disturb) : plane.slice()).buffer);
  });
}

/** Returns an Annex B stream. `options` are x264's own, as one string. */
export function encodeScene(settings) {
  const full = { chroma: '4:2:0', bitDepth: 8, options: '', ...settings };
  const { width, height, frames, chroma, bitDepth, options } = full;
  const input = Buffer.concat(Array.from({ length: frames }, (_, index) => rawFrame(full, index)).flat());
  const space = COLOUR_SPACES[chroma];
  const command = `--quiet --no-progress --threads 1 --demuxer raw --fps 25 --input-res ${width}x${height}
    --input-csp ${space} --output-csp ${space} --input-depth ${bitDepth} --output-depth ${bitDepth}
    --colorprim bt709 --transfer bt709 --colormatrix bt709 ${options} -o - -`;
  return new Uint8Array(execFileSync('x264', command.split(/\s+/), { ...PIPES, input }));
}

/** An MD5 for each frame. */
export function ffmpegChecksums(stream) {
  const command = '-v error -threads 1 -f h264 -i - -fps_mode passthrough -autoscale 0 -f framemd5 -';
  const report = execFileSync('ffmpeg', command.split(' '), { ...PIPES, input: stream, encoding: 'utf8' });
  return report.match(/\b[0-9a-f]{32}$/gm);
}

/** Settings for `encodeScene` from across what x264 can do and we support. */
export function randomSettings(seed) {
  const { int, pick, chance } = seededRandom(seed);
  const baseline = chance(0.12);
  const high = !baseline && chance(0.85);
  const interlace = baseline ? '' : pick(['', '', '--tff', '--bff', '--fake-interlaced']);
  const matrices = high ? pick(['', '--cqm jvt', `--cqm4 ${Array.from({ length: 16 }, () => int(12, 60))}`]) : '';
  // x264 refuses its finest quantisers with matrices.
  const qp = int(matrices ? 16 : 1, 48);
  const options = [
    `--profile ${baseline ? 'baseline' : high ? 'high422' : 'main'}`,
    chance(0.5) ? `--crf ${qp} --aq-strength ${pick([0, 1, 2.5])}` : `--qp ${qp}`,
    `--ref ${pick([1, 2, 3, 5, 16])} --bframes ${pick([0, 1, 3, 7])} --b-adapt ${int(0, 1)}`,
    `--b-pyramid ${pick(['none', 'strict', 'normal'])} --direct ${pick(['spatial', 'temporal', 'auto'])}`,
    `--weightp ${int(0, 2)} --keyint ${pick([1, 5, 12, 250, 250])} --partitions ${pick(['all', 'all', 'p8x8,i4x4'])}`,
    `--chroma-qp-offset ${int(-8, 8)} --subme ${pick([2, 7, 9])}`,
    chance(0.15) ? '--no-deblock' : `--deblock ${int(-6, 6)}:${int(-6, 6)}`,
    pick(['', '', `--slices ${int(2, 5)}`, `--slice-max-mbs ${int(4, 30)}`]),
    interlace,
    matrices,
    // With both of these, x264 picks modes that read samples which are not available.
    !interlace && chance(0.3) ? '--constrained-intra' : '',
    ...['--no-8x8dct', '--no-weightb', '--open-gop', '--no-psy'].filter(() => chance(0.2)),
    chance(0.4) ? '--no-cabac' : '',
  ];
  return {
    width: 2 * int(8, 130),
    height: 4 * int(8, 50),
    frames: int(6, 20),
    scene: int(0, 5),
    speed: pick([1, 5, 20]),
    pan: pick([0, 1, 5, 23]),
    noise: pick([0, 0, 3, 20, 120]),
    chroma: high ? pick(['4:2:0', '4:2:0', '4:2:2', '4:2:2', '4:0:0']) : '4:2:0',
    bitDepth: high ? pick([8, 10]) : 8,
    options: options.join(' '),
  };
}
