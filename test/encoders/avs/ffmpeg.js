import { execFileSync } from 'node:child_process';

/** FFmpeg's MD5 of each frame of a raw AVS stream. It reads Jizhun frame pictures only. */
export function ffmpegChecksums(bytes) {
  const options = '-v fatal -cpuflags 0 -f cavsvideo -i - -vsync passthrough -f framemd5 -'.split(' ');
  return execFileSync('ffmpeg', options, { input: bytes, encoding: 'utf8' }).match(/[0-9a-f]{32}$/gm);
}
