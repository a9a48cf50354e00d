// Draws a report into the page's sections.
import { byId, create } from '../shared/dom.ts';
import { type Phrase, say } from '../shared/language.ts';
import { kernelCharts, timedLoads } from './kernel-charts.ts';
import { failureNotices, runNotices } from './notices.ts';
import { rateCharts } from './rate-charts.ts';
import type { Report } from './report.ts';
import { cameraTable, caseTable } from './tables.ts';

const loadPicker = byId('kernel-load', HTMLSelectElement);

/** Leaves unchanged content alone, so that a screen reader does not announce it again. */
export function fill(id: string, children: HTMLElement[]): void {
  const box = byId(id, HTMLElement);
  if (box.innerHTML !== children.map((child) => child.outerHTML).join('')) box.replaceChildren(...children);
}

const remark = (phrase: Phrase) => [create('p', { class: 'muted' }, say(phrase))];
const orNothing = (charts: HTMLElement[]) =>
  charts.length > 0 ? charts : remark({ en: 'Nothing measured.', zh: '暂无数据。' });

function webCodecsRemark({ cases }: Report): HTMLElement[] {
  const results = cases.flatMap((each) => each.webCodecs ?? []);
  if (results.length === 0) return [];
  if (!results.some((each) => each.framesPerSecond)) {
    return remark({ en: 'WebCodecs could not decode H.264 here.', zh: '此处的 WebCodecs 无法解码 H.264。' });
  }
  return remark(
    results.some((each) => each.hardwareOffered)
      ? { en: 'WebCodecs has a hardware H.264 decoder here.', zh: '本机的 WebCodecs 有 H.264 硬件解码器。' }
      : { en: 'WebCodecs decodes H.264 in software here.', zh: '本机的 WebCodecs 以软件解码 H.264。' },
  );
}

function showKernels(report: Report): void {
  const loads = timedLoads(report);
  const chosen = loads.includes(loadPicker.value) ? loadPicker.value : loads[0];
  const options = loads.map((load) => new Option(load));
  fill(loadPicker.id, options);
  loadPicker.value = chosen;
  loadPicker.hidden = loads.length === 0;
  loadPicker.onchange = () => showKernels(report);
  const untimed = {
    en: 'Kernels can be timed only on a GPU that offers timestamp queries.',
    zh: '只有支持时间戳查询的 GPU 才能测量各内核。',
  };
  fill('kernels', report.machine.timestampQueries ? orNothing(kernelCharts(report, chosen)) : remark(untimed));
}

export function showResults(report: Report): void {
  byId('results', HTMLElement).hidden = false;
  fill('failures', failureNotices(report));
  fill('findings', runNotices(report));
  fill('cameras', [cameraTable(report)]);
  fill('rates', orNothing(rateCharts(report)));
  fill('web-codecs', webCodecsRemark(report));
  showKernels(report);
  fill('cases', [caseTable(report)]);
}
