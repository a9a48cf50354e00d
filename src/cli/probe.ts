// What a file holds. It is parsed to the end, and no picture is reconstructed.
import type { CodecName, FrameInfo, Parser, StreamInfo } from '../codecs/codec.ts';
import { CODECS } from '../codecs/registry.ts';
import { MetadataReader } from '../codecs/svac/metadata/reader.ts';
import type { AudioPacket, Media, VideoPacket } from '../containers/media.ts';
import { openMedia } from '../containers/open.ts';
import { Outbox } from '../engine/workers/outbox.ts';
import { RecordingSink } from '../engine/workers/recording-sink.ts';
import { StepReader } from '../engine/workers/wire.ts';
import type { FrameMetadata } from '../metadata.ts';
import type { SecurityGate, SecurityOptions } from '../security.ts';
import { DamageTally } from './frames.ts';
import { openFile } from './input.ts';
import { print, table } from './output.ts';

interface Report extends Partial<Omit<StreamInfo, 'codec' | 'pictures'>> {
  container: string;
  codec: VideoPacket['codec'];
  frames: number;
  keyFrames: number;
  damagedFrames: number;
  /** Seconds. */
  duration?: number;
  sampleAspect?: number;
  colour?: FrameInfo['colour'];
  fieldOrder?: FrameInfo['fieldOrder'];
  /** Where the size changes in mid-stream. */
  sizeChanges?: { frame: number; width: number; height: number }[];
  audio?: Pick<AudioPacket, 'codec' | 'sampleRate' | 'channels'>;
  /** Each part is listed at the frames where it differs from the frame before. */
  metadata: ({ frame: number } & FrameMetadata)[];
}

/** A live source has no end, so it is described from this many packets. */
const LIVE_PACKETS = 100;
const DEFAULT_FRAME_RATE = 25;

class Survey {
  readonly tally = new DamageTally();
  readonly report: Report;
  readonly #outbox = new Outbox((_, buffers) => {
    for (const buffer of buffers) this.#sink.recycle(buffer);
  });
  readonly #sink: RecordingSink = new RecordingSink(this.#outbox);
  readonly #reader = new StepReader();
  readonly #damagedSlots = new Set<number>();
  readonly #hiddenChunks = new Set<number>();
  #lastMetadata: Record<string, string> = {};
  readonly #soundReader = new MetadataReader();
  #lastSound = '';
  #size = '';
  #open: { codec: CodecName; parser: Parser; gate: SecurityGate | undefined } | undefined;
  #chunks = 0;

  constructor(container: string) {
    this.report = { container, codec: 'h264', frames: 0, keyFrames: 0, damagedFrames: 0, metadata: [] };
  }

  async add(packet: VideoPacket, security: SecurityOptions | undefined): Promise<void> {
    const { codec } = packet;
    if (this.#chunks++ === 0) this.report.codec = codec;
    if (codec === 'h265') {
      this.tally.frames++;
      if (packet.key) this.report.keyFrames++;
      return;
    }
    if (this.#open?.codec !== codec) {
      this.finish();
      const parser = (await CODECS[codec].inThread()).codec.createParser(this.#sink, { lane: 0, lanes: 1 });
      this.#open = { codec, parser, gate: await CODECS[codec].gate?.(security) };
    }
    if (packet.hidden) this.#hiddenChunks.add(this.#chunks);
    const { data } = (await this.#open.gate?.pass(packet.data)) ?? packet;
    this.#open.parser.push(data, this.#chunks);
    this.#readSteps();
  }

  addSound({ codec, sampleRate, channels, data }: AudioPacket): void {
    this.report.audio ??= { codec, sampleRate, channels };
    if (codec !== 'svac') return;
    this.#soundReader.readSound(data);
    const sound = this.#soundReader.take()?.sound;
    const text = JSON.stringify(sound);
    if (sound && text !== this.#lastSound) this.report.metadata.push({ frame: this.tally.frames, sound });
    this.#lastSound = text;
  }

  finish(): void {
    this.#open?.parser.flush();
    this.#readSteps();
    this.report.frames = this.tally.frames;
    this.report.damagedFrames = this.tally.damagedFrames;
  }

  #readSteps(): void {
    const damaged = this.#damagedSlots;
    for (const step of this.#reader.read(this.#outbox.items)) {
      if (step.op === 'describe') this.#describe(step.info);
      else if (step.op === 'damage') this.tally.note(step.message);
      else if (step.op === 'open') damaged.delete(step.slot);
      else if (step.op === 'substitute') damaged.add(step.slot);
      else if (step.op === 'output') this.#count(step.info, damaged.has(step.slot));
      else if (step.op === 'reconstruct' && (step.damaged || step.references.some((slot) => damaged.has(slot)))) {
        damaged.add(step.target);
      }
    }
    this.#outbox.flush();
  }

  #describe({ codec: _codec, pictures: _pictures, unconfirmedTools, ...info }: StreamInfo): void {
    if (this.report.profile === undefined) Object.assign(this.report, info);
    if (unconfirmedTools?.length) this.report.unconfirmedTools = unconfirmedTools;
  }

  #count(info: FrameInfo, damaged: boolean): void {
    if (this.#hiddenChunks.delete(info.chunkId)) return;
    const { report } = this;
    const frame = this.tally.frames++;
    const { width, height } = info.visible;
    if (damaged) this.tally.damagedFrames++;
    if (info.key) report.keyFrames++;
    if (frame === 0)
      Object.assign(report, { sampleAspect: info.sampleAspect, colour: info.colour, fieldOrder: info.fieldOrder });
    else if (this.#size !== `${width} ${height}`)
      report.sizeChanges = [...(report.sizeChanges ?? []), { frame, width, height }];
    this.#size = `${width} ${height}`;
    const parts = Object.entries(info.metadata ?? {});
    const texts = Object.fromEntries(parts.map(([name, value]) => [name, JSON.stringify(value)]));
    const changed = parts.filter(([name]) => texts[name] !== this.#lastMetadata[name]);
    if (changed.length > 0) report.metadata.push({ frame, ...Object.fromEntries(changed) });
    this.#lastMetadata = texts;
  }
}

async function surveyOf(media: Media, security: SecurityOptions | undefined): Promise<Survey> {
  const survey = new Survey(media.container);
  const { report } = survey;
  let last = 0;
  for (let count = 0, packet = await media.read(); packet; packet = await media.read()) {
    if (packet.kind === 'damage') survey.tally.note(packet.message);
    else if (packet.kind === 'audio') survey.addSound(packet);
    else {
      await survey.add(packet, security);
      last = Math.max(last, packet.timestamp ?? packet.decodeTime);
      if (media.live && ++count >= LIVE_PACKETS) break;
    }
  }
  survey.finish();
  if (!media.live) report.duration = Math.round(last / 1000 + 1000 / (report.frameRate ?? DEFAULT_FRAME_RATE)) / 1000;
  return survey;
}

function asText(report: Report): string {
  const { metadata, audio } = report;
  const times = metadata.flatMap(({ time }) => time?.text ?? []);
  const captions = new Map(
    metadata.flatMap(({ osd = [] }) => osd.map(({ subType, text }) => [subType, text] as const)).reverse(),
  );
  const others = new Set(
    metadata.flatMap(Object.keys).filter((name) => !['frame', 'time', 'osd', 'avs'].includes(name)),
  );
  return table([
    ['container', report.container],
    ['codec', report.codec === 'h265' ? 'H.265 (not decoded here)' : CODECS[report.codec].title],
    ['profile', report.profile && `${report.profile}, level ${report.level}`],
    [
      'size',
      report.width &&
        `${report.width}×${report.height}, ${report.chroma}, ${report.bitDepth} bits, ${report.fieldOrder}`,
    ],
    ['size changes', report.sizeChanges?.length],
    ['frames', `${report.frames} (${report.keyFrames} key, ${report.damagedFrames} damaged)`],
    ['frame rate', report.frameRate && Number(report.frameRate.toFixed(3))],
    ['duration', report.duration && `${report.duration} s`],
    ['sound', audio && `${audio.codec}, ${audio.sampleRate} Hz`],
    ['unconfirmed tools', report.unconfirmedTools?.join(', ')],
    ['camera time', times.length > 0 ? `${times[0]} to ${times.at(-1)}` : undefined],
    ...[...captions.values()].reverse().map((text): [string, string] => ['OSD', text]),
    ...Object.entries(metadata.find(({ avs }) => avs)?.avs ?? {}).map(([name, value]): [string, string] => [
      name,
      JSON.stringify(value),
    ]),
    ['also (see --json)', others.size > 0 ? [...others].join(', ') : undefined],
  ]);
}

export async function probe(file: string, security: SecurityOptions | undefined, json: boolean): Promise<number> {
  const media = await openMedia(await openFile(file));
  const { report, tally } = await surveyOf(media, security).finally(() => media.close());
  const { metadata, ...summary } = report;
  await print(json ? `${JSON.stringify({ ...summary, metadata }, undefined, 2)}\n` : asText(report));
  return tally.report(file);
}
