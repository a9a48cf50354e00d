// Each kernel's time a frame, as bars: a chart for each codec.
import { create } from '../shared/dom.ts';
import { say } from '../shared/language.ts';
import { CODEC_LABELS, sizeLabel } from './cases.ts';
import { type CaseResult, isMeasured, type Report } from './report.ts';
import { figure } from './words.ts';

const loadOf = ({ size, streams }: CaseResult) => `${sizeLabel(size)} × ${streams}`;
const timedCases = (report: Report) => report.cases.filter((each) => isMeasured(each) && each.kernelMsPerFrame);

/** The sizes and stream counts at which kernels were timed, by name. */
export const timedLoads = (report: Report): string[] => [...new Set(timedCases(report).map(loadOf))];

export function kernelCharts(report: Report, load: string): HTMLElement[] {
  const cases = timedCases(report).filter((each) => loadOf(each) === load);
  const longest = Math.max(Number.MIN_VALUE, ...cases.flatMap((each) => Object.values(each.kernelMsPerFrame ?? {})));
  return cases.map(({ codec, kernelMsPerFrame = {} }) => {
    const kernels = Object.entries(kernelMsPerFrame).sort(([, a], [, b]) => b - a);
    const total = figure(kernels.reduce((sum, [, ms]) => sum + ms, 0));
    const rows = kernels.flatMap(([name, ms]) => [
      create('dt', {}, name.replace(new RegExp(`^${codec}\\W`), '')),
      create('dd', { style: `--share: ${(100 * ms) / longest}%` }, figure(ms)),
    ]);
    const sum = create('span', { class: 'muted' }, say({ en: `${total} ms in all`, zh: `共 ${total} 毫秒` }));
    return create(
      'figure',
      { class: `panel ${codec}` },
      create('figcaption', {}, CODEC_LABELS[codec], sum),
      create('dl', { class: 'bars' }, ...rows),
    );
  });
}
