// The table of camera counts, and that of every case's figures.
import { create } from '../shared/dom.ts';
import { type Phrase, say } from '../shared/language.ts';
import { CODEC_LABELS, clipLabel, SIZES, sizeLabel } from './cases.ts';
import { type CaseResult, type ClipResult, casesOf, isMeasured, type Report, type Status } from './report.ts';
import { limitOf, verdictOf } from './verdict.ts';
import { figure, LIMITS, STATUSES, streamCount } from './words.ts';

/** Where a clip has no count, the first of these among its cases explains why. */
const EXPLANATIONS: Status[] = ['inexact', 'error', 'waiting', 'stopped', 'no-time', 'no-memory'];

const small = (text: string) => create('small', {}, text);
const column = (...content: (Node | string)[]) => create('th', { scope: 'col' }, ...content);
const toneOf = (status: Status) => (status === 'inexact' || status === 'error' ? 'bad' : 'muted');

function table(head: HTMLElement[], rows: HTMLElement[]): HTMLElement {
  return create('table', {}, create('thead', {}, create('tr', {}, ...head)), create('tbody', {}, ...rows));
}

function cameraCell(report: Report, clip: ClipResult): HTMLElement {
  const cases = casesOf(report, clip);
  const verdict = verdictOf(cases, report.machine);
  const exact = clip.check?.exact ? say({ en: ' · ✓ exact', zh: ' · ✓ 逐位一致' }) : '';
  const facts = small(`${(clip.bitRate / 1e6).toFixed(1)} Mb/s${exact}`);
  if (!verdict) {
    const status = EXPLANATIONS.find((each) => cases.some((result) => result.status === each)) ?? 'waiting';
    return create('td', { class: toneOf(status) }, create('p', {}, say(STATUSES[status])), facts);
  }
  const { cameras, projected, limit, basis } = verdict;
  const [rate, streams] = [figure(basis.framesPerSecond), streamCount(basis.streams)];
  const count = create('strong', {}, `${projected ? '≈' : ''}${cameras}`);
  return create(
    'td',
    {},
    create('p', {}, count, create('span', { class: 'chip' }, say(LIMITS[limit]))),
    small(say({ en: `${rate} frames/s with ${streams}`, zh: `${streams}时每秒 ${rate} 帧` })),
    facts,
  );
}

export function cameraTable(report: Report): HTMLElement {
  const { codecs, sizes } = report.selection;
  const head = sizes.map((size) => column(sizeLabel(size), small(`${SIZES[size].width} × ${SIZES[size].height}`)));
  const rows = codecs.map((codec) =>
    create(
      'tr',
      { class: codec },
      create('th', { scope: 'row' }, CODEC_LABELS[codec]),
      ...report.clips.filter((clip) => clip.codec === codec).map((clip) => cameraCell(report, clip)),
    ),
  );
  const element = table([create('td'), ...head], rows);
  element.style.setProperty('--sizes', String(sizes.length));
  return element;
}

const CASE_COLUMNS: Phrase[] = [
  { en: 'Clip', zh: '片段' },
  { en: 'Streams', zh: '路数' },
  { en: 'Frames/s', zh: '帧/秒' },
  { en: 'CPU alone, frames/s', zh: '仅 CPU，帧/秒' },
  { en: 'WebCodecs, frames/s', zh: 'WebCodecs，帧/秒' },
  { en: 'GPU memory, MB', zh: '显存，MB' },
  { en: 'Outcome', zh: '结果' },
];

function caseRow(report: Report, result: CaseResult): HTMLElement {
  const { status, error, webCodecs, gpuBytes } = result;
  const figures = [
    String(result.streams),
    figure(result.framesPerSecond),
    figure(result.hostFramesPerSecond),
    webCodecs?.error ?? figure(webCodecs?.framesPerSecond),
    figure(gpuBytes ? gpuBytes / 1e6 : undefined),
  ];
  const outcome = say(isMeasured(result) ? LIMITS[limitOf(result, report.machine.engine)] : STATUSES[status]);
  return create(
    'tr',
    isMeasured(result) ? {} : { class: toneOf(status) },
    create('th', { scope: 'row' }, clipLabel(result)),
    ...figures.map((text) => create('td', {}, text)),
    create('td', {}, outcome, error ? small(error) : ''),
  );
}

export function caseTable(report: Report): HTMLElement {
  const head = CASE_COLUMNS.map((phrase) => column(say(phrase)));
  const rows = report.cases.map((result) => caseRow(report, result));
  return table(head, rows);
}
