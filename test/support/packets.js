// Drives the engine's streams by hand.
import { openMedia } from '../../src/containers/open.ts';
import { md5 } from './decode.js';

export async function videoPackets(bytes) {
  const media = await openMedia(bytes);
  const packets = [];
  for (let packet = await media.read(); packet; packet = await media.read())
    if (packet.kind === 'video') packets.push(packet);
  return packets;
}

export async function checksumOf(frame) {
  const samples = new Uint8Array(frame.allocationSize());
  const copied = frame.copyTo(samples);
  frame.close();
  await copied;
  return md5(samples);
}

/** A stream that records what happens to it. `play` gives the checksums of the frames of these packets. */
export function watchedStream(engine, codec, options = {}) {
  const seen = { errors: [], interrupts: [] };
  let checksums = [];
  const stream = engine.openStream({
    codec,
    room: () => 4,
    onFrame: (frame) => checksums.push(checksumOf(frame).catch((error) => error.code)),
    onError: (error) => seen.errors.push(error.code),
    onInterrupt: (error) => seen.interrupts.push(error.code),
    ...options,
  });
  async function play(packets) {
    checksums = [];
    for (const packet of packets) stream.push(packet);
    await stream.flush();
    return Promise.all(checksums);
  }
  return { stream, play, ...seen };
}
