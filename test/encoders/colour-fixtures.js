// Remakes fixtures/present: known RGB patches, which FFmpeg turns into YUV by each matrix and range. Needs FFmpeg.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { COLOUR_CLIPS, PATCH_HEIGHT, PATCH_WIDTH, PATCHES } from '../support/colour-patches.js';

function encode(name, width, height, colourAt, filter, options) {
  const rgb = Array.from({ length: width * height }, (_, at) => colourAt(at % width, Math.floor(at / width)));
  const command = `-v error -y -f rawvideo -pix_fmt rgb24 -s ${width}x${height} -i - -vf ${filter} -c:v libx264 -qp 4
    -bsf:v filter_units=remove_types=6 ${options}`;
  const path = join(import.meta.dirname, '../../fixtures/present', name);
  execFileSync('ffmpeg', [...command.trim().split(/\s+/), path], { input: Buffer.from(rgb.flat()) });
}

for (const { name, matrix, range, pixels = 'yuv420p', aspect = '1/1' } of COLOUR_CLIPS) {
  const filter = `scale=out_color_matrix=${matrix}:out_range=${range}:flags=accurate_rnd,format=${pixels},setsar=${aspect}`;
  const colourAt = (x) => PATCHES[Math.floor(x / PATCH_WIDTH)];
  encode(
    name,
    PATCHES.length * PATCH_WIDTH,
    PATCH_HEIGHT,
    colourAt,
    filter,
    `-colorspace ${matrix} -color_range ${range}`,
  );
}
encode('stripes.h264', 640, 352, (x) => Array(3).fill(x & 1 ? 255 : 0), 'format=yuv420p', '');
