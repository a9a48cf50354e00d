// Draws a frame's captions and analytics over its picture. Text from a stream goes only to `fillText`, never to markup.
import type { Rect } from '../codecs/codec.ts';
import type { FrameMetadata, OsdText } from '../metadata.ts';
import { type Mark, marksOf, notesOf } from './overlay-marks.ts';

export interface OverlayView {
  /** The part of the frame that is on show, in luma samples: all of it, or less when zoomed. */
  source: Rect;
  /** Where that part lands, in the context's coordinates. */
  target: Rect;
  /** The whole frame's size. With it, a caption that was placed beyond the frame is drawn at the nearest edge. */
  frame?: { width: number; height: number };
  /** Context units to a CSS pixel, which sizes lines and labels. 1 by default. */
  pixelRatio?: number;
}

export interface OverlaySwitches {
  osd: boolean;
  analytics: boolean;
}

type Context = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;

const FONT_FAMILY = 'system-ui, "Noto Sans CJK SC", "PingFang SC", "Microsoft YaHei", sans-serif';
/** For a caption whose size is 0, in samples. */
const DEFAULT_CAPTION_SIZE = 32;
const CAPTION_COLOURS: Record<OsdText['style'], { fill: string; edge?: string }> = {
  'white-outlined': { fill: '#fff', edge: '#000' },
  'black-outlined': { fill: '#000', edge: '#fff' },
  white: { fill: '#fff' },
  black: { fill: '#000' },
  // The picture is on another canvas and cannot be inverted from here. An edge reads on any background too.
  inverse: { fill: '#fff', edge: '#000' },
};
// In CSS pixels.
const LABEL_SIZE = 11;
const LABEL_PADDING = 3;
const LINE_WIDTH = 1.5;
const ARROW_LENGTH = 22;
/** A smaller tile of a wall gets boxes with no labels. */
const MIN_LABELLED_WIDTH = 480;

/** Whether `drawOverlay` has anything to do. */
export function hasOverlay(metadata: FrameMetadata | undefined, switches: OverlaySwitches): boolean {
  return Boolean((switches.osd && metadata?.osd?.length) || (switches.analytics && metadata?.analytics?.length));
}

/** Draws within `view.target`, without clearing it, and leaves the context's state as it was. */
export function drawOverlay(
  context: Context,
  metadata: FrameMetadata | undefined,
  view: OverlayView,
  switches: OverlaySwitches,
): void {
  if (!metadata || !hasOverlay(metadata, switches)) return;
  const { target } = view;
  context.save();
  context.beginPath();
  context.rect(target.x, target.y, target.width, target.height);
  context.clip();
  context.lineJoin = 'round';
  context.textBaseline = 'middle';
  context.textAlign = 'left';
  if (switches.analytics && metadata.analytics) {
    const unit = view.pixelRatio ?? 1;
    const marks = marksOf(metadata.analytics);
    for (const mark of marks) drawMark(context, mark, view, unit);
    if (target.width >= MIN_LABELLED_WIDTH * unit) drawLabels(context, marks, notesOf(metadata.analytics), view, unit);
  }
  if (switches.osd) for (const caption of metadata.osd ?? []) drawCaption(context, caption, view);
  context.restore();
}

function place(
  { source, target }: OverlayView,
  { x, y, width = 0, height = 0 }: Partial<Rect> & { x: number; y: number },
): Rect {
  const scaleX = target.width / source.width;
  const scaleY = target.height / source.height;
  return {
    x: target.x + (x - source.x) * scaleX,
    y: target.y + (y - source.y) * scaleY,
    width: width * scaleX,
    height: height * scaleY,
  };
}

/** A caption is part of the picture: it grows with the zoom. */
function drawCaption(context: Context, caption: OsdText, view: OverlayView): void {
  const samples = caption.size || DEFAULT_CAPTION_SIZE;
  const origin = place(view, { x: caption.left, y: caption.top, height: samples });
  const size = origin.height;
  const { fill, edge } = CAPTION_COLOURS[caption.style];
  const lines = caption.text.split(/\r?\n/);
  context.font = `${size}px ${FONT_FAMILY}`;
  context.fillStyle = fill;
  context.strokeStyle = edge ?? fill;
  context.lineWidth = size / 8;
  const widths = lines.map((line) => context.measureText(line).width);
  const blockWidth = Math.max(...widths);
  // A stream that was cropped or scaled keeps the positions of the camera's full picture.
  const { width = Number.POSITIVE_INFINITY, height = Number.POSITIVE_INFINITY } = view.frame ?? {};
  const corner = place(view, { x: width, y: height });
  const x = caption.left < width ? origin.x : corner.x - blockWidth;
  const y = caption.top < height ? origin.y : corner.y - lines.length * size;
  lines.forEach((line, row) => {
    // `left` is the block's left edge whatever the alignment (5.2.4.7.4).
    const left = caption.align === 'right' ? x + blockWidth - widths[row] : x;
    const middle = y + (row + 0.5) * size;
    if (edge) context.strokeText(line, left, middle);
    context.fillText(line, left, middle);
  });
}

function drawMark(context: Context, mark: Mark, view: OverlayView, unit: number): void {
  const { x, y, width, height } = place(view, mark.box);
  const centreX = x + width / 2;
  const centreY = y + height / 2;
  if (mark.filled) {
    context.fillStyle = `${mark.colour}33`;
    context.fillRect(x, y, width, height);
  }
  context.beginPath();
  context.rect(x, y, width, height);
  if (mark.trackPoint) {
    const point = place(view, mark.trackPoint);
    context.moveTo(centreX, centreY);
    context.lineTo(point.x, point.y);
  }
  if (mark.angle !== undefined) traceArrow(context, centreX, centreY, mark.angle, ARROW_LENGTH * unit);
  context.strokeStyle = mark.colour;
  context.lineWidth = LINE_WIDTH * unit;
  context.stroke();
}

function traceArrow(context: Context, x: number, y: number, degrees: number, length: number): void {
  const along = (distance: number, turn: number): [number, number] => {
    const radians = ((degrees + turn) * Math.PI) / 180;
    return [x + distance * Math.cos(radians), y - distance * Math.sin(radians)];
  };
  context.moveTo(x, y);
  context.lineTo(...along(length, 0));
  context.moveTo(...along(length * 0.75, 13));
  context.lineTo(...along(length, 0));
  context.lineTo(...along(length * 0.75, -13));
}

/** Labels keep their size at any zoom, and stay inside the tile while their box is in view. */
function drawLabels(context: Context, marks: Mark[], notes: string[], view: OverlayView, unit: number): void {
  const { target } = view;
  const right = target.x + target.width;
  const bottom = target.y + target.height;
  const padding = LABEL_PADDING * unit;
  const height = LABEL_SIZE * unit + 2 * padding;
  context.font = `${LABEL_SIZE * unit}px ${FONT_FAMILY}`;
  const drawLabel = (text: string, x: number, y: number, background: string, ink: string) => {
    const width = context.measureText(text).width + 2 * padding;
    const left = Math.max(target.x, Math.min(x, right - width));
    const top = Math.max(target.y, Math.min(y, bottom - height));
    context.fillStyle = background;
    context.fillRect(left, top, width, height);
    context.fillStyle = ink;
    context.fillText(text, left + padding, top + height / 2);
  };
  for (const mark of marks) {
    const box = place(view, mark.box);
    if (box.x >= right || box.y >= bottom || box.x + box.width <= target.x || box.y + box.height <= target.y) continue;
    // An alarm is often on a tracked object, whose own label is above the box.
    drawLabel(mark.label, box.x, mark.filled ? box.y + box.height : box.y - height, mark.colour, '#000');
  }
  for (const [row, note] of notes.entries()) drawLabel(note, right, bottom - (row + 1) * height, '#000a', '#fff');
}
