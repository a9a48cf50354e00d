// Words and number formats that several parts of the page share.
import { type Phrase, say } from '../shared/language.ts';
import type { Status } from './report.ts';
import type { Step } from './run.ts';
import type { Limit } from './verdict.ts';

export const STATUSES: Record<Status, Phrase> = {
  waiting: { en: 'Waiting', zh: '等待中' },
  measured: { en: 'Measured', zh: '已测量' },
  inexact: { en: 'Wrong output', zh: '输出有误' },
  'no-time': { en: 'Skipped: no time', zh: '已跳过：时间不足' },
  'no-memory': { en: 'Skipped: no memory', zh: '已跳过：内存不足' },
  stopped: { en: 'Stopped', zh: '已停止' },
  error: { en: 'Failed', zh: '失败' },
};

export const STEPS: Record<Step, Phrase> = {
  check: { en: 'compiling and checking every frame', zh: '正在编译并逐帧校验' },
  whole: { en: 'timing the decoder', zh: '正在测量解码速度' },
  dry: { en: 'timing the CPU alone', zh: '正在单独测量 CPU' },
  timed: { en: 'timing each kernel', zh: '正在测量各内核' },
  webCodecs: { en: 'timing WebCodecs', zh: '正在测量 WebCodecs' },
};

export const LIMITS: Record<Limit, Phrase> = {
  cpu: { en: 'CPU-bound', zh: '瓶颈：CPU' },
  gpu: { en: 'GPU-bound', zh: '瓶颈：GPU' },
  both: { en: 'CPU and GPU alike', zh: 'CPU 与 GPU 相当' },
  memory: { en: 'Memory-bound', zh: '瓶颈：内存' },
  unknown: { en: 'Limit not measured', zh: '瓶颈未测' },
};

const THREE_DIGITS = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export const figure = (value: number | undefined) => (value === undefined ? '–' : THREE_DIGITS.format(value));

export const streamCount = (count: number) => say({ en: `${count} stream${count > 1 ? 's' : ''}`, zh: `${count} 路` });
