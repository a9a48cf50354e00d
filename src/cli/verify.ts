// `wavewall verify`: which spans of a recording are signed and intact. No picture is reconstructed.
import { NAL } from '../codecs/svac/metadata/nal-header.ts';
import { MetadataReader } from '../codecs/svac/metadata/reader.ts';
import { splitAccessUnits, typeOf } from '../codecs/svac/security/access-units.ts';
import { findClockJumps, type TimedPicture } from '../codecs/svac/security/clock-jumps.ts';
import { createSecurityGate } from '../codecs/svac/security/gate.ts';
import type { Media } from '../containers/media.ts';
import { openMedia } from '../containers/open.ts';
import { WavewallError } from '../errors.ts';
import type { CameraTime } from '../metadata.ts';
import type { SecurityOptions, SignatureState, Verdict } from '../security.ts';
import { openFile } from './input.ts';

/** Frames count from 0, in coding order. */
interface Span {
  firstFrame: number;
  lastFrame: number;
  state: SignatureState;
  reason?: string;
  /** The camera's clock, where the frames carry it. */
  from?: string;
  to?: string;
}

/** Something is missing between two frames, whatever their own states. */
interface Break {
  beforeFrame: number;
  reason: string;
}

export interface VerifyReport {
  intact: boolean;
  frames: number;
  validFrames: number;
  spans: Span[];
  breaks: Break[];
  /** Checks that could not be made. */
  notes: string[];
}

interface CheckedFrame {
  key: boolean;
  time?: CameraTime;
  verdict?: Verdict;
}

/** Prints the report, and returns the exit status: 0 only if every frame is valid and none is missing. */
export async function verify(path: string, security: SecurityOptions, { json }: { json?: boolean }): Promise<number> {
  if (security.publicKey === undefined) {
    throw new WavewallError('invalid-argument', "verify needs the camera's public key or certificate in the key file");
  }
  const media = await openMedia(await openFile(path));
  try {
    const report = await verifyMedia(media, security);
    console.log(json ? JSON.stringify({ file: path, ...report }, null, 2) : formatReport(path, report));
    return report.intact ? 0 : 1;
  } finally {
    media.close();
  }
}

export async function verifyMedia(media: Media, security: SecurityOptions): Promise<VerifyReport> {
  const gate = createSecurityGate(security, { decryptionOptional: true });
  const metadata = new MetadataReader();
  const frames: CheckedFrame[] = [];
  const breaks: Break[] = [];
  for (let packet = await media.read(); packet; packet = await media.read()) {
    if (packet.kind === 'damage') breaks.push({ beforeFrame: frames.length, reason: packet.message });
    if (packet.kind !== 'video') continue;
    if (packet.codec !== 'svac') {
      throw new WavewallError('unsupported-codec', `only SVAC carries signatures, and this is ${packet.codec}`);
    }
    const { data, verdict } = await gate.pass(packet.data);
    for (const unit of splitAccessUnits(data).flat()) if (typeOf(unit) === NAL.extension) metadata.read(unit);
    frames.push({ key: packet.key, time: metadata.take(packet.key)?.time, verdict });
  }
  await gate.finish();
  for (const jump of clockBreaks(frames)) breaks.push(jump);

  const valid = frames.filter((frame) => frame.verdict?.state === 'valid');
  const untimed = valid.length > 0 && !valid.some((frame) => frame.time);
  return {
    intact: frames.length > 0 && valid.length === frames.length && breaks.length === 0,
    frames: frames.length,
    validFrames: valid.length,
    spans: spansOf(frames),
    breaks: breaks.sort((a, b) => a.beforeFrame - b.beforeFrame),
    notes: untimed ? ['no frame has a readable time, so missing groups of pictures would not show'] : [],
  };
}

function spansOf(frames: CheckedFrame[]): Span[] {
  const spans: Span[] = [];
  frames.forEach(({ verdict, time }, index) => {
    const { state, reason }: Pick<Span, 'state' | 'reason'> = verdict ?? { state: 'unsigned' };
    const last = spans.at(-1);
    if (last?.state !== state || last.reason !== reason)
      spans.push({ firstFrame: index, lastFrame: index, state, reason });
    const span = spans[spans.length - 1];
    span.lastFrame = index;
    span.from ??= time?.text;
    span.to = time?.text ?? span.to;
  });
  return spans;
}

/** Only signed times are evidence, so each run of valid frames is looked at alone. */
function clockBreaks(frames: CheckedFrame[]): Break[] {
  const runs: TimedPicture[][] = [[]];
  frames.forEach(({ key, time, verdict }, index) => {
    if (verdict?.state !== 'valid') runs.push([]);
    else if (time) runs[runs.length - 1].push({ index, key, milliseconds: time.milliseconds });
  });
  return runs.flatMap(findClockJumps).map(({ index, milliseconds }) => ({
    beforeFrame: index,
    reason: `the signed clock jumps ${milliseconds < 0 ? 'back' : 'forward'} by ${Math.abs(milliseconds) / 1000} s`,
  }));
}

function formatReport(path: string, { intact, frames, validFrames, spans, breaks, notes }: VerifyReport): string {
  const describe = ({ firstFrame, lastFrame, from, to, state, reason }: Span) =>
    `frames ${firstFrame}-${lastFrame}${from ? ` (${from} to ${to})` : ''}: ${state}${reason ? `: ${reason}` : ''}`;
  return [
    ...spans.map(describe),
    ...breaks.map(({ beforeFrame, reason }) => `break before frame ${beforeFrame}: ${reason}`),
    ...notes.map((note) => `note: ${note}`),
    `${path}: ${intact ? 'signed and intact' : 'NOT intact'}; ${validFrames} of ${frames} frames are valid`,
  ].join('\n');
}
