// Frames a second against streams: a chart for each picture size, all on the same logarithmic scales.
import { create } from '../shared/dom.ts';
import { say } from '../shared/language.ts';
import { CAMERA_RATE, CODEC_LABELS, type SizeName, STREAM_COUNTS, sizeLabel } from './cases.ts';
import { casesOf, isMeasured, type Report } from './report.ts';
import { figure, streamCount } from './words.ts';

interface Series {
  /** Its class in the stylesheet, which gives it a colour. */
  name: string;
  label: string;
  points: { streams: number; rate: number }[];
}

const WIDTH = 480;
const HEIGHT = 250;
const PLOT = { left: 52, right: 468, top: 10, bottom: 212, inset: 24 };
const MOST_STREAMS = Math.max(...STREAM_COUNTS);
/** So that colour is not all that tells series apart. */
const MARKERS: Record<string, string> = { h264: '●', avs: '■', svac: '▲', webcodecs: '◆' };

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

function seriesOf(report: Report, size: SizeName): Series[] {
  const measured = report.selection.codecs.map((codec) => ({
    codec,
    cases: casesOf(report, { codec, size }).filter(isMeasured),
  }));
  const ours = measured.map(({ codec, cases }) => ({
    name: codec,
    label: CODEC_LABELS[codec],
    points: cases.map(({ streams, framesPerSecond }) => ({ streams, rate: framesPerSecond })),
  }));
  const points = measured
    .flatMap(({ cases }) => cases)
    .flatMap(({ streams, webCodecs }) =>
      webCodecs?.framesPerSecond ? { streams, rate: webCodecs.framesPerSecond } : [],
    );
  return [...ours, { name: 'webcodecs', label: 'WebCodecs H.264', points }].filter((each) => each.points.length > 0);
}

/** `lowest` and `highest` are powers of ten. */
function chart(title: string, series: Series[], lowest: number, highest: number): HTMLElement {
  const { left, right, top, bottom, inset } = PLOT;
  const x = (streams: number) =>
    left + inset + (Math.log(streams) / Math.log(MOST_STREAMS)) * (right - left - 2 * inset);
  const y = (rate: number) => bottom - ((Math.log10(rate) - lowest) / (highest - lowest)) * (bottom - top);
  const marks: SVGElement[] = [];
  for (let power = lowest; power <= highest; power++) {
    const level = y(10 ** power);
    marks.push(svg('path', { class: 'rule', d: `M${left} ${level}H${right}` }));
    marks.push(svg('text', { x: left - 8, y: level + 4, 'text-anchor': 'end' }, figure(10 ** power)));
  }
  for (const streams of STREAM_COUNTS) marks.push(svg('text', { x: x(streams), y: bottom + 17 }, String(streams)));
  marks.push(svg('text', { x: (left + right) / 2, y: HEIGHT - 4 }, say({ en: 'streams', zh: '路数' })));
  const realTime = `M${x(1)} ${y(CAMERA_RATE)}L${x(MOST_STREAMS)} ${y(MOST_STREAMS * CAMERA_RATE)}`;
  marks.push(svg('path', { class: 'real-time', d: realTime }));
  const readings: string[] = [];
  for (const { name, label, points } of series) {
    const line = svg('polyline', { points: points.map(({ streams, rate }) => `${x(streams)},${y(rate)}`).join(' ') });
    const markers = points.map(({ streams, rate }) => {
      const reading = `${label}, ${streamCount(streams)}: ${figure(rate)}`;
      readings.push(reading);
      return svg('text', { x: x(streams), y: y(rate) }, MARKERS[name], svg('title', {}, reading));
    });
    marks.push(svg('g', { class: `series ${name}` }, line, ...markers));
  }
  const picture = svg(
    'svg',
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: 'img', 'aria-label': readings.join('; ') },
    ...marks,
  );
  return create('figure', { class: 'panel' }, create('figcaption', {}, title), picture, legend(series));
}

function legend(series: Series[]): HTMLElement {
  const key = (name: string, marker: string, label: string) =>
    create('li', { class: name }, create('span', { 'aria-hidden': 'true' }, marker), label);
  const keys = series.map(({ name, label }) => key(name, MARKERS[name], label));
  return create('ul', { class: 'legend' }, ...keys, key('', '- -', say({ en: 'real time', zh: '实时' })));
}

export function rateCharts(report: Report): HTMLElement[] {
  const charts = report.selection.sizes
    .map((size) => ({ size, series: seriesOf(report, size) }))
    .filter(({ series }) => series.length > 0);
  const rates = charts.flatMap(({ series }) => series.flatMap(({ points }) => points.map(({ rate }) => rate)));
  const lowest = Math.floor(Math.log10(Math.min(CAMERA_RATE, ...rates)));
  const highest = Math.ceil(Math.log10(Math.max(MOST_STREAMS * CAMERA_RATE, ...rates)));
  return charts.map(({ size, series }) => chart(sizeLabel(size), series, lowest, highest));
}
