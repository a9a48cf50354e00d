// The line under the picture that names the engine, and the message above it.
import type { PlaybackStats } from 'wavewall';
import { describeBitRate, describeFrameRate } from './describe.ts';
import { byId, create, setText } from './dom.ts';
import { type Phrase, say, setPhrase } from './language.ts';

/** What a wall's figures and a player's have in common. */
type Stats = Pick<PlaybackStats, 'engine' | 'adapter' | 'softwareAdapter' | 'fellBack' | 'frameRate' | 'bitRate'>;

const ENGINES: Record<NonNullable<Stats['engine']> | 'none', Phrase> = {
  gpu: { en: 'WebGPU engine', zh: 'WebGPU 引擎' },
  cpu: { en: 'CPU engine', zh: 'CPU 引擎' },
  webcodecs: { en: 'WebCodecs', zh: 'WebCodecs' },
  none: { en: 'No engine yet', zh: '引擎尚未启动' },
};

/** `?engine=cpu` or `?engine=gpu` in the page's address; otherwise the library chooses. */
export function chosenEngine(): 'auto' | 'gpu' | 'cpu' {
  const engine = new URLSearchParams(location.search).get('engine');
  return engine === 'cpu' || engine === 'gpu' ? engine : 'auto';
}

function describeAdapter({ engine, adapter, softwareAdapter, fellBack }: Stats): string {
  if (fellBack) return say({ en: 'the GPU kept failing', zh: 'GPU 反复出错' });
  if (engine === 'cpu' && chosenEngine() !== 'cpu') return say({ en: 'no WebGPU here', zh: '此处没有 WebGPU' });
  if (engine !== 'gpu' || !adapter) return '';
  if (!softwareAdapter) return adapter;
  return say({ en: `${adapter} (software adapter, not a GPU)`, zh: `${adapter}（软件适配器，并非 GPU）` });
}

/** Builds the line in `#status`, and returns the function that brings it up to date. */
export function statusLine(): (stats: Stats, warning?: Phrase) => void {
  const [engine, adapter, rate, caution] = ['engine', 'adapter', 'rate', 'caution'].map((id) => create('span', { id }));
  const usesCpu = chosenEngine() === 'cpu';
  const other = setPhrase(
    create('a', { href: usesCpu ? location.pathname : '?engine=cpu' }),
    usesCpu ? { en: 'Use WebGPU', zh: '改用 WebGPU' } : { en: 'Use the CPU', zh: '改用 CPU' },
  );
  byId('status', HTMLElement).append(engine, adapter, rate, caution, other);
  return (stats, warning) => {
    setText(engine, say(ENGINES[stats.engine ?? 'none']));
    engine.className = stats.engine === 'gpu' && !stats.softwareAdapter ? 'dot good' : 'dot warning';
    setText(adapter, describeAdapter(stats));
    setText(rate, `${describeFrameRate(stats.frameRate)} · ${describeBitRate(stats.bitRate)}`);
    setText(caution, warning ? say(warning) : '');
    other.hidden = !usesCpu && stats.engine !== 'gpu';
  };
}

/** Shows why something failed, until it is dismissed; with no phrase, takes that away. */
export function showProblem(phrase?: Phrase): void {
  const box = byId('problem', HTMLElement);
  box.replaceChildren();
  if (!phrase) return;
  const dismiss = setPhrase(create('button', { type: 'button' }), { en: 'Dismiss', zh: '关闭' });
  dismiss.addEventListener('click', () => showProblem());
  box.append(create('div', { class: 'notice bad' }, setPhrase(create('span'), phrase), dismiss));
}
