// What the reader must know before believing the figures.
import { create } from '../shared/dom.ts';
import { type Phrase, say } from '../shared/language.ts';
import { clipLabel } from './cases.ts';
import type { ClipResult, Exactness, Machine, Report, Status } from './report.ts';

export function notice(tone: 'good' | 'warning' | 'bad', phrase: Phrase): HTMLElement {
  return create('p', { class: `notice ${tone}` }, say(phrase));
}

export function machineNotices({ softwareAdapter, fallbackReason }: Machine): HTMLElement[] {
  const software = {
    en: 'This adapter is software: it runs on the CPU, and its figures say nothing about a real GPU. Turn on graphics acceleration in the browser, or update the driver.',
    zh: '这是软件适配器：它在 CPU 上运行，所得数据不代表真实 GPU。请在浏览器中开启图形加速，或更新显卡驱动。',
  };
  const twins = {
    en: `No GPU can be measured, so the TypeScript twins run on the CPU instead (${fallbackReason}).`,
    zh: `无法测量 GPU，改由 TypeScript 实现在 CPU 上运行（${fallbackReason}）。`,
  };
  if (fallbackReason) return [notice('warning', twins)];
  return softwareAdapter ? [notice('warning', software)] : [];
}

function inexact(clip: ClipResult, { wrongFrames, decodedFrames, expectedFrames }: Exactness): HTMLElement {
  const label = clipLabel(clip);
  const wrong = wrongFrames.length + Math.max(0, expectedFrames - decodedFrames);
  const first = (wrongFrames[0] ?? decodedFrames) + 1;
  return notice('bad', {
    en: `✗ ${label} is NOT exact here: ${wrong} of ${expectedFrames} frames wrong or missing, first at frame ${first}. No speed is reported for it. Please send us the exported JSON.`,
    zh: `✗ ${label} 在本机输出不一致：${expectedFrames} 帧中有 ${wrong} 帧错误或缺失，始于第 ${first} 帧。不报告其速度。请把导出的 JSON 发给我们。`,
  });
}

/** Wrong output and errors, which a screen reader announces at once. */
export function failureNotices({ clips, cases }: Report): HTMLElement[] {
  const errors = cases.filter(({ status }) => status === 'error').map((each) => `${clipLabel(each)}: ${each.error}`);
  return [
    ...clips.flatMap((clip) => (clip.check?.exact === false ? inexact(clip, clip.check) : [])),
    ...[...new Set(errors)].map((error) => notice('bad', { en: `✗ ${error}`, zh: `✗ ${error}` })),
  ];
}

export function runNotices({ clips, cases, pageWasHidden }: Report): HTMLElement[] {
  const count = (status: Status) => cases.filter((each) => each.status === status).length;
  const [late, large] = [count('no-time'), count('no-memory')];
  const checks = clips.flatMap((clip) => clip.check ?? []);
  const frames = checks.reduce((sum, check) => sum + check.decodedFrames, 0);
  const exact = {
    en: `✓ Exact: all ${frames} frames checked match their stored checksums.`,
    zh: `✓ 逐位一致：已校验的 ${frames} 帧全部与存储的校验和相符。`,
  };
  const noTime = {
    en: `Skipped for lack of time: ${late} of ${cases.length} cases. Allow more time, or choose fewer.`,
    zh: `${cases.length} 项中有 ${late} 项因时间不足而跳过。请延长时间或减少测试项。`,
  };
  const noMemory = {
    en: `Skipped for lack of memory: ${large} of ${cases.length} cases.`,
    zh: `${cases.length} 项中有 ${large} 项因内存不足而跳过。`,
  };
  const hidden = {
    en: 'The page was hidden during the run, so the browser may have slowed it.',
    zh: '测试期间页面曾被隐藏，浏览器可能已将其降速。',
  };
  return [
    frames > 0 && checks.every((check) => check.exact) ? notice('good', exact) : [],
    late > 0 ? notice('warning', noTime) : [],
    large > 0 ? notice('warning', noMemory) : [],
    pageWasHidden ? notice('warning', hidden) : [],
  ].flat();
}
