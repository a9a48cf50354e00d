// WebCodecs wants a stream's profile and level as a string (RFC 6381; ISO/IEC 14496-15, annex E).

export interface CodecString {
  codec: string;
  profile: string | undefined;
}

const H264_PROFILES: Record<number, string> = { 66: 'Baseline', 77: 'Main', 100: 'High', 110: 'High 10' };
const H265_PROFILES: Record<number, string> = { 1: 'Main', 2: 'Main 10', 4: 'Range extensions' };

/** From the sequence parameter set in a key packet, or undefined when it has none. */
export function codecStringOf(codec: 'h264' | 'h265', data: Uint8Array): CodecString | undefined {
  for (let at = 3; at < data.length; at++) {
    if (data[at - 1] !== 1 || data[at - 2] !== 0 || data[at - 3] !== 0) continue;
    const type = codec === 'h264' ? data[at] & 31 : (data[at] >> 1) & 63;
    if (codec === 'h264' && type === 7) return fromH264(unescaped(data, at + 1, 3));
    if (codec === 'h265' && type === 33) return fromH265(unescaped(data, at + 3, 12));
  }
  return undefined;
}

function fromH264(bytes: number[]): CodecString {
  const digits = bytes.map((byte) => byte.toString(16).padStart(2, '0'));
  return { codec: `avc1.${digits.join('')}`, profile: H264_PROFILES[bytes[0]] };
}

/** `bytes` is the general part of profile_tier_level (H.265, 7.3.3). */
function fromH265(bytes: number[]): CodecString {
  const profile = bytes[0] & 31;
  let compatibility = 0;
  for (let bit = 0; bit < 32; bit++) compatibility |= ((bytes[1 + (bit >> 3)] >> (7 - (bit & 7))) & 1) << bit;
  const constraints = bytes.slice(5, 11);
  while (constraints.at(-1) === 0) constraints.pop();
  const parts = [
    `${['', 'A', 'B', 'C'][bytes[0] >> 6]}${profile}`,
    (compatibility >>> 0).toString(16),
    `${bytes[0] & 32 ? 'H' : 'L'}${bytes[11]}`,
    ...constraints.map((byte) => byte.toString(16)),
  ];
  return { codec: `hev1.${parts.join('.').toUpperCase()}`, profile: H265_PROFILES[profile] };
}

/** `count` bytes without emulation prevention, padded with zeros past the end. */
function unescaped(data: Uint8Array, start: number, count: number): number[] {
  const bytes: number[] = [];
  for (let at = start; bytes.length < count; at++) {
    if (data[at] !== 3 || data[at - 1] !== 0 || data[at - 2] !== 0) bytes.push(data[at] ?? 0);
  }
  return bytes;
}
