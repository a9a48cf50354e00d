// The player's page: it gives sources and keys to a `<wavewall-player>`, and shows what that reports.
import { PlayerElement, type Source } from 'wavewall';
import { describeError, describeState, factsOf, showFacts } from '../shared/describe.ts';
import { byId, create } from '../shared/dom.ts';
import { onLanguageChange, type Phrase, say, setPhrase } from '../shared/language.ts';
import { mountShell } from '../shared/shell.ts';
import { nameOfUrl, onFiles, onSubmit } from '../shared/sources.ts';
import { chosenEngine, showProblem, statusLine } from '../shared/status.ts';
import { CLIPS, type Clip } from './clips.ts';
import { askForKeys, onKeys } from './keys.ts';
import { showMetadata } from './metadata.ts';

const REFRESH_MS = 250;

mountShell('player');

const element = byId('player', PlayerElement);
element.options = { engine: chosenEngine() };
let name: Phrase;

const clipButtons = CLIPS.map((clip) => {
  const button = create(
    'button',
    { type: 'button', value: clip.path },
    setPhrase(create('span'), clip.title),
    create('small', {}, clip.codec),
    setPhrase(create('small'), clip.note),
  );
  button.addEventListener('click', () => playClip(clip));
  return button;
});
byId('clips', HTMLElement).append(...clipButtons);

function play(src: Source, title: string | Phrase): void {
  name = typeof title === 'string' ? { en: title, zh: title } : title;
  showProblem();
  element.src = src;
  for (const button of clipButtons) button.ariaPressed = String(button.value === src);
}

const playClip = (clip: Clip) => play(clip.path, clip.title);

playClip(CLIPS[0]);
onFiles(([file]) => play(file, file.name));
onSubmit('address', () => {
  const url = byId('url', HTMLInputElement).value.trim();
  if (url) play(url, nameOfUrl(url));
});
onKeys((security) => {
  showProblem();
  // This starts the source again.
  element.options = { ...element.options, security };
});

element.addEventListener('error', () => {
  const { error } = element;
  if (!error) return;
  showProblem(describeError(say(name), error));
  if (error.code === 'key-missing' || error.code === 'key-wrong') askForKeys();
});
element.addEventListener('playing', () => showProblem());

const showStatus = statusLine();

function refresh(): void {
  const { player } = element;
  if (!player) return;
  const { stats } = player;
  const thinned = stats.shedding === 'non-reference' || stats.shedding === 'key-frames-only';
  showStatus(stats, thinned ? { en: 'Some frames are left out', zh: '已跳过部分帧' } : undefined);
  showFacts(byId('facts', HTMLDListElement), [
    [{ en: 'Source', zh: '视频源' }, say(name)],
    [{ en: 'State', zh: '状态' }, describeState(player.state)],
    ...factsOf(stats),
  ]);
  showMetadata(player.metadata, player.cameraTime);
}

onLanguageChange(refresh);
setInterval(refresh, REFRESH_MS);
refresh();
