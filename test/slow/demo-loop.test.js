// The demo's clips, decoded across the seam of their loop.
import { expect, test } from 'vitest';
import { FRAME_TIME, Loop } from '../../demo/server/loop.ts';
import { mux } from '../encoders/containers/index.js';
import { decodeAll } from '../support/decode.js';

test.each(['h264-dusk-360p.h264', 'h264-overcast-360p.h264', 'avs-360p.avs', 'svac-360p.svac'])(
  '%s loops with no step in time and no damage',
  async (name) => {
    const loop = await Loop.read(new URL(`../../demo/clips/${name}`, import.meta.url));
    const first = loop.keyFrameBefore(399);
    const packets = Array.from({ length: 100 }, (_, index) => loop.frame(first + index));
    const { frames, damage } = await decodeAll(mux('ps', packets), { engine: 'cpu' });
    expect(first).toBe(350);
    expect(damage).toEqual([]);
    const steps = frames.slice(1).map((frame, index) => frame.timestamp - frames[index].timestamp);
    expect(steps).toEqual(Array(99).fill(FRAME_TIME));
  },
);
