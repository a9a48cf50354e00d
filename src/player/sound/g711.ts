// ITU-T G.711: a byte is a sign, a three-bit segment and a four-bit step within the segment.

function aLaw(byte: number): number {
  const code = byte ^ 0x55;
  const segment = (code >> 4) & 7;
  const step = ((code & 15) << 4) + 8;
  const magnitude = segment === 0 ? step : (step + 256) << (segment - 1);
  return code & 0x80 ? magnitude : -magnitude;
}

function muLaw(byte: number): number {
  const code = ~byte;
  const magnitude = ((((code & 15) << 3) + 132) << ((code >> 4) & 7)) - 132;
  return code & 0x80 ? 0 - magnitude : magnitude;
}

const SAMPLES = {
  alaw: Float32Array.from({ length: 256 }, (_, byte) => aLaw(byte) / 32768),
  ulaw: Float32Array.from({ length: 256 }, (_, byte) => muLaw(byte) / 32768),
};

/** Expands one channel of interleaved bytes into `output`. */
export function expandG711(
  law: 'alaw' | 'ulaw',
  bytes: Uint8Array,
  channel: number,
  channels: number,
  output: Float32Array,
): void {
  const samples = SAMPLES[law];
  for (let i = 0; i < output.length; i++) output[i] = samples[bytes[i * channels + channel]];
}
