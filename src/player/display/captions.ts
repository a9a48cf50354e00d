// Paints the words on a tile. `unit` is the text's size in pixels.
import type { Badge, Notice, Tone } from '../strings.ts';
import { resize } from './sprite.ts';

const FAMILY = 'system-ui, "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif';
const PLATE = 'rgb(10 14 20 / 0.72)';
const MAX_DETAIL_LINES = 3;
/** Messages may quote a stream, and measuring text is slow. */
const MAX_CHARACTERS = 300;

export const TONES: Record<Tone, string> = { good: '#4ade80', plain: '#cbd5e1', warning: '#fbbf24', bad: '#f87171' };

function font(size: number, weight = 500): string {
  return `${weight} ${size}px ${FAMILY}`;
}

function plate(context: CanvasRenderingContext2D, x: number, y: number, width: number, height: number, radius: number) {
  context.fillStyle = PLATE;
  context.beginPath();
  context.roundRect(x, y, width, height, radius);
  context.fill();
}

/** The longest start of `text` that fits, ending at a space where there is one. */
function fitting(context: CanvasRenderingContext2D, text: string, width: number, atSpace: boolean): string {
  if (context.measureText(text).width <= width) return text;
  const characters = [...text];
  let [low, high] = [1, characters.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (context.measureText(characters.slice(0, middle).join('')).width <= width) low = middle;
    else high = middle;
  }
  const space = atSpace ? characters.lastIndexOf(' ', low) : -1;
  return characters.slice(0, space > 0 ? space : low).join('');
}

function shortened(context: CanvasRenderingContext2D, text: string, width: number): string {
  if (context.measureText(text).width <= width) return text;
  return `${fitting(context, text.slice(0, MAX_CHARACTERS), width - context.measureText('…').width, false)}…`;
}

/** Rows of a coloured dot and a text, each on its own plate, flush left or right. */
export function paintPills(
  context: CanvasRenderingContext2D,
  pills: Badge[],
  unit: number,
  maxWidth: number,
  side: 'left' | 'right',
): void {
  const [row, pitch, padding] = [Math.round(unit * 1.7), Math.round(unit * 2), unit * 2.15];
  context.font = font(unit);
  const texts = pills.map(({ text }) => shortened(context, text, maxWidth - padding));
  const widths = texts.map((text) => Math.ceil(context.measureText(text).width + (text ? padding : row)));
  const widest = Math.max(...widths);
  resize(context, widest, pitch * (pills.length - 1) + row);
  context.font = font(unit);
  context.textBaseline = 'middle';
  pills.forEach(({ tone }, index) => {
    const [x, y] = [side === 'left' ? 0 : widest - widths[index], index * pitch];
    plate(context, x, y, widths[index], row, unit * 0.4);
    context.fillStyle = TONES[tone];
    context.beginPath();
    context.arc(x + row / 2, y + row / 2, unit * 0.27, 0, 7);
    context.fill();
    context.fillStyle = '#f1f5f9';
    context.fillText(texts[index], x + unit * 1.5, y + row / 2 + unit * 0.05);
  });
}

/** A headline over a few wrapped lines of detail, centred. */
export function paintNotice(
  context: CanvasRenderingContext2D,
  { text, detail = '', tone }: Notice,
  unit: number,
  maxWidth: number,
  maxHeight: number,
): void {
  const [small, pitch, inner] = [unit * 0.92, unit * 1.35, Math.min(maxWidth, unit * 36) - unit * 2];
  const room = Math.min(MAX_DETAIL_LINES, Math.floor((maxHeight - unit * 2.6) / pitch));
  const lines: string[] = [];
  context.font = font(small, 400);
  for (let rest = detail.slice(0, MAX_CHARACTERS); rest && lines.length < room; ) {
    const last = lines.length === room - 1;
    lines.push(last ? shortened(context, rest, inner) : fitting(context, rest, inner, true));
    rest = rest.slice(lines[lines.length - 1].length).trimStart();
  }
  const widths = lines.map((line) => context.measureText(line).width);
  context.font = font(unit * 1.08, 600);
  const headline = shortened(context, text, inner);
  const width = Math.max(context.measureText(headline).width, ...widths) + unit * 2;
  resize(context, width, unit * 2.6 + lines.length * pitch);
  plate(context, 0, 0, context.canvas.width, context.canvas.height, unit * 0.55);
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  context.font = font(unit * 1.08, 600);
  context.fillStyle = TONES[tone];
  context.fillText(headline, width / 2, unit * 1.35);
  context.font = font(small, 400);
  context.fillStyle = TONES.plain;
  for (const [index, line] of lines.entries()) context.fillText(line, width / 2, unit * 2.75 + index * pitch);
}
