// Steps on their way between threads: one flat list, with a format or a look only when it changes.
import type { FrameInfo, StreamInfo } from '../../codecs/codec.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import type { FrameMetadata } from '../../metadata.ts';
import type { Step } from './protocol.ts';

/** info */
export const DESCRIBE = 0;
/** slot, format or undefined */
export const OPEN = 1;
/** slot, format, source */
export const SUBSTITUTE = 2;
/** target, damaged, the plan's buffer or undefined, its length, a count, and that many references */
export const RECONSTRUCT = 3;
/** slot, look or undefined, chunkId, key, fieldCount, metadata as `changesOf` gives it, samples */
export const OUTPUT = 4;
/** slot */
export const RELEASE = 5;
/** message */
export const DAMAGE = 6;

/** The part of a frame's description that seldom changes. */
export type Look = Pick<FrameInfo, 'visible' | 'sampleAspect' | 'colour' | 'fieldOrder'>;

export function sameLook(a: Look, b: Look): boolean {
  const { visible: p, colour: c } = a;
  const { visible: q, colour: d } = b;
  if (p.x !== q.x || p.y !== q.y || p.width !== q.width || p.height !== q.height) return false;
  if (c.primaries !== d.primaries || c.transfer !== d.transfer || c.matrix !== d.matrix) return false;
  return c.fullRange === d.fullRange && a.sampleAspect === b.sampleAspect && a.fieldOrder === b.fieldOrder;
}

type Parts = Record<string, unknown>;

/** A frame's metadata, with null for each part that is the very same object as in the frame before. */
export function changesOf(metadata: FrameMetadata | undefined, last: FrameMetadata | undefined): Parts | undefined {
  const parts: Parts | undefined = metadata && { ...metadata };
  for (const name in parts) if (parts[name] === (last as Parts | undefined)?.[name]) parts[name] = null;
  return parts;
}

/** Reads all the lists of one sink, in order. */
export class StepReader {
  #format: PictureFormat | undefined;
  #look: Look | undefined;
  #metadata: Parts | undefined;
  #items: readonly unknown[] = [];
  #at = 0;

  read(items: readonly unknown[], start = 0, end = items.length): Step[] {
    const steps: Step[] = [];
    this.#items = items;
    for (this.#at = start; this.#at < end; ) steps.push(this.#step());
    return steps;
  }

  #next<Item = number>(): Item {
    return this.#items[this.#at++] as Item;
  }

  #step(): Step {
    switch (this.#next()) {
      case DESCRIBE:
        return { op: 'describe', info: this.#next<StreamInfo>() };
      case OPEN: {
        const slot = this.#next();
        this.#format = this.#next<PictureFormat | undefined>() ?? (this.#format as PictureFormat);
        return { op: 'open', slot, format: this.#format };
      }
      case SUBSTITUTE:
        return { op: 'substitute', slot: this.#next(), format: this.#next<PictureFormat>(), source: this.#next() };
      case RECONSTRUCT:
        return this.#reconstruct();
      case OUTPUT:
        return this.#output();
      case RELEASE:
        return { op: 'release', slot: this.#next() };
      default:
        return { op: 'damage', message: this.#next<string>() };
    }
  }

  #reconstruct(): Step {
    const target = this.#next();
    const damaged = this.#next<boolean>();
    const buffer = this.#next<ArrayBuffer | undefined>();
    const length = this.#next();
    const count = this.#next();
    const references = this.#items.slice(this.#at, this.#at + count) as number[];
    this.#at += count;
    return {
      op: 'reconstruct',
      target,
      references,
      plan: buffer ? { words: new Uint32Array(buffer), length } : null,
      damaged,
    };
  }

  #output(): Step {
    const slot = this.#next();
    this.#look = this.#next<Look | undefined>() ?? (this.#look as Look);
    const { visible, sampleAspect, colour, fieldOrder } = this.#look;
    const chunkId = this.#next();
    const key = this.#next<boolean>();
    const fieldCount = this.#next();
    const metadata = this.#next<Parts | undefined>();
    for (const name in metadata) metadata[name] ??= this.#metadata?.[name];
    this.#metadata = metadata;
    const info = { chunkId, visible, sampleAspect, colour, fieldOrder, fieldCount, key, metadata };
    return { op: 'output', slot, info, samples: this.#next<ArrayBuffer | undefined>() };
  }
}
