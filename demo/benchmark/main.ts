// The benchmark page: its form, and the running, stopping and exporting of a run.
import { byId, create } from '../shared/dom.ts';
import { onLanguageChange, say, setPhrase } from '../shared/language.ts';
import { mountShell } from '../shared/shell.ts';
import { CODEC_LABELS, CODEC_NAMES, clipLabel, type Selection, SIZE_NAMES, STREAM_COUNTS, sizeLabel } from './cases.ts';
import { machineNotices, notice } from './notices.ts';
import { type CaseResult, isMeasured, type Machine, type Report } from './report.ts';
import { fill, showResults } from './results.ts';
import { EngineRig } from './rig.ts';
import { Run, type Step } from './run.ts';
import { reportAsJson } from './verdict.ts';
import { STEPS } from './words.ts';

const form = byId('setup', HTMLFormElement);
const choices = byId('choices', HTMLFieldSetElement);
const enginePicker = byId('engine', HTMLSelectElement);
const runButton = byId('run', HTMLButtonElement);
const stopButton = byId('stop', HTMLButtonElement);
const exportButton = byId('export', HTMLButtonElement);
const progress = byId('progress', HTMLProgressElement);
const status = byId('status', HTMLElement);

let rig: EngineRig | undefined;
let run: Run | undefined;
let report: Report | undefined;

function addChoices<Value>(name: string, values: Value[], label: (value: Value) => string): () => Value[] {
  const boxes = values.map((value) => create('input', { type: 'checkbox', name, value: `${value}`, checked: '' }));
  byId(name, HTMLElement).append(...boxes.map((box, at) => create('label', {}, box, label(values[at]))));
  return () => values.filter((_, at) => boxes[at].checked);
}

const chosenCodecs = addChoices('codecs', CODEC_NAMES, (codec) => CODEC_LABELS[codec]);
const chosenSizes = addChoices('sizes', SIZE_NAMES, sizeLabel);
const chosenStreams = addChoices('streams', STREAM_COUNTS, String);

function showMachine(machine: Machine): void {
  const { engine, adapter, cores } = machine;
  const name = engine === 'gpu' ? adapter : say({ en: 'No GPU: TypeScript twins', zh: '不用 GPU：TypeScript 实现' });
  const processor = say({ en: `${cores} logical cores`, zh: `${cores} 个逻辑核心` });
  fill('machine', [create('strong', {}, name), create('span', { class: 'muted' }, processor)]);
  fill('warnings', machineNotices(machine));
}

/** The new rig opens before the old one closes, so that a working engine keeps its compiled kernels. */
async function openRig(): Promise<EngineRig> {
  const opened = await EngineRig.open(enginePicker.value as Machine['engine']);
  rig?.close();
  rig = opened;
  showMachine(opened.machine);
  return opened;
}

function setRunning(running: boolean): void {
  choices.disabled = runButton.disabled = running;
  stopButton.disabled = progress.hidden = !running;
  exportButton.disabled = running || !report;
  (running ? stopButton : runButton).focus({ preventScroll: true });
}

function showStep(current: Report, result: CaseResult, step: Step): void {
  const name = `${clipLabel(result)} × ${result.streams}`;
  setPhrase(status, { en: `${name}: ${STEPS[step].en}…`, zh: `${name}：${STEPS[step].zh}…` });
  progress.value = current.cases.filter((each) => each.status !== 'waiting').length / current.cases.length;
  // Drawing takes processor time from the passes, so it happens only as a case begins.
  if (step === 'check' || step === 'whole') showResults(current);
}

async function measure(selection: Selection): Promise<void> {
  setPhrase(status, { en: 'Loading the clips…', zh: '正在加载片段…' });
  progress.value = 0;
  run = new Run(await openRig(), selection);
  const current = run.report;
  report = current;
  current.pageWasHidden = document.hidden;
  run.onStep = (result, step) => showStep(current, result, step);
  await run.start();
  const [done, all] = [current.cases.filter(isMeasured).length, current.cases.length];
  const seconds = Math.round(current.seconds);
  setPhrase(status, {
    en: `Measured ${done} of ${all} cases in ${seconds} s.`,
    zh: `${seconds} 秒内测完 ${all} 项中的 ${done} 项。`,
  });
  showResults(current);
}

function clearResults(): void {
  report = undefined;
  exportButton.disabled = byId('results', HTMLElement).hidden = true;
  fill('failures', []);
  setPhrase(status, { en: '', zh: '' });
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  const [codecs, sizes, streams] = [chosenCodecs(), chosenSizes(), chosenStreams()];
  if (codecs.length * sizes.length * streams.length === 0) {
    setPhrase(status, { en: 'Choose a codec, a size and a number of streams.', zh: '请选择编码格式、分辨率和路数。' });
    return;
  }
  clearResults();
  setRunning(true);
  try {
    await measure({ codecs, sizes, streams, budgetSeconds: Number(byId('budget', HTMLSelectElement).value) });
  } catch (error) {
    const { message } = error as Error;
    clearResults();
    fill('failures', [notice('bad', { en: `The run could not start: ${message}`, zh: `无法开始测试：${message}` })]);
  }
  run = undefined;
  setRunning(false);
});

stopButton.addEventListener('click', () => run?.stop());

exportButton.addEventListener('click', () => {
  if (!report) return;
  const href = URL.createObjectURL(new Blob([reportAsJson(report)], { type: 'application/json' }));
  const adapter = report.machine.adapter.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  create('a', { href, download: `${['wavewall', ...adapter].join('-')}.json` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

// Figures must not stand under the name of an engine that did not make them.
enginePicker.addEventListener('change', () => {
  clearResults();
  void openRig();
});

document.addEventListener('visibilitychange', () => {
  if (run && document.hidden) run.report.pageWasHidden = true;
});

onLanguageChange(() => {
  if (rig) showMachine(rig.machine);
  if (report) showResults(report);
});

mountShell('benchmark');
void openRig().then(() => {
  runButton.disabled = false;
});
