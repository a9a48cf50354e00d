// The wall's page: it puts cameras on a `Wall`, and leaves the controls to the toolbar and the camera list.
import { type Source, type Tile, type TileOptions, Wall, WavewallError } from 'wavewall';
import { describeError } from '../shared/describe.ts';
import { byId } from '../shared/dom.ts';
import { onLanguageChange, type Phrase, say } from '../shared/language.ts';
import { mountShell } from '../shared/shell.ts';
import { nameOfUrl, onFiles, onSubmit } from '../shared/sources.ts';
import { chosenEngine, showProblem, statusLine } from '../shared/status.ts';
import { cameraList } from './camera-list.ts';
import { overWebSocket, SAMPLES, type Sample } from './samples.ts';
import { toolbar } from './toolbar.ts';

const REFRESH_MS = 500;
const OVERLOADED = { en: 'Overloaded: some frames are left out', zh: '负载过高，已跳过部分帧' };

mountShell('wall');

const canvas = byId('wall', HTMLCanvasElement);
const wall = new Wall(canvas, { engine: chosenEngine(), gap: 3 });
const sampleNames = new WeakMap<Tile, Phrase>();
/** Every tile shows its own errors. The first of a source that the viewer gave is spelt out above the wall too. */
const reported = new WeakSet<Tile>();
/** The tile whose error is on show. */
let blamed: Tile | undefined;

/** Adds a camera and turns to its page. */
function add(src: Source, options: TileOptions & { label: string }): Tile | undefined {
  try {
    const tile = wall.add(src, options);
    wall.enlarged = undefined;
    for (let page = 0; page < wall.pageCount && !wall.rectOf(tile); page++) wall.page = page;
    return tile;
  } catch (error) {
    if (!(error instanceof WavewallError)) throw error;
    blamed = undefined;
    showProblem(describeError(options.label, error));
    return undefined;
  }
}

function addSample({ name, src, substream }: Sample): void {
  const tile = add(src, { label: say(name), substream });
  if (tile) sampleNames.set(tile, name);
}

for (const sample of SAMPLES) addSample(sample);

let samplesAdded = 0;
byId('add-sample', HTMLButtonElement).addEventListener('click', () => {
  const sample = SAMPLES[samplesAdded++ % SAMPLES.length];
  addSample({ ...sample, src: overWebSocket(sample.src) });
});

onSubmit('add', (form) => {
  const [url, name, substream] = ['url', 'name', 'substream'].map((id) => byId(id, HTMLInputElement).value.trim());
  if (!url) return;
  showProblem();
  wall.selected = add(url, { label: name || nameOfUrl(url), substream: substream || undefined });
  form.reset();
});

onFiles((files) => {
  showProblem();
  for (const file of files) wall.selected = add(file, { label: file.name, loop: true });
  if (files.length === 1) wall.enlarged = wall.selected;
});

function reportError({ detail: tile }: CustomEvent<Tile>): void {
  if (!tile.error || reported.has(tile) || sampleNames.has(tile)) return;
  reported.add(tile);
  blamed = tile;
  showProblem(describeError(tile.label, tile.error));
  if (tile.state === 'error' && wall.enlarged === tile) wall.enlarged = undefined;
}
wall.addEventListener('error', reportError);
wall.addEventListener('statechange', reportError);

const showStatus = statusLine();
const panels = [toolbar(wall), cameraList(wall, canvas)];

function refresh(): void {
  if (blamed?.state === 'playing' || blamed?.state === 'idle') {
    blamed = undefined;
    showProblem();
  }
  const { stats } = wall;
  showStatus(stats, stats.overloaded ? OVERLOADED : undefined);
  for (const refreshPanel of panels) refreshPanel();
}

for (const event of ['change', 'select', 'enlarge'] as const) wall.addEventListener(event, refresh);
onLanguageChange(() => {
  for (const tile of wall.tiles) {
    const name = sampleNames.get(tile);
    if (name) tile.label = say(name);
  }
  refresh();
});
setInterval(refresh, REFRESH_MS);
refresh();

// For trying the API from the browser's console.
Object.assign(window, { wall });
