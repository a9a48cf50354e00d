// The list of cameras, and the figures and buttons of the one that is selected.
import type { PlaybackState, Tile, Wall } from 'wavewall';
import { describeFormat, describeState, factsOf, showFacts } from '../shared/describe.ts';
import { byId, create, onClick, setText } from '../shared/dom.ts';
import { say } from '../shared/language.ts';

const TONES: Partial<Record<PlaybackState, string>> = {
  playing: 'good',
  waiting: 'warning',
  reconnecting: 'warning',
  recovering: 'warning',
  error: 'bad',
};

function transportOf({ src }: Tile): string {
  if (typeof src !== 'string') return say({ en: 'file', zh: '文件' });
  return /^ws/i.test(src) ? 'WS' : 'HTTP';
}

function createRow(wall: Wall, tile: Tile): HTMLButtonElement {
  const row = create('button', { type: 'button' }, create('span'), create('small'));
  row.addEventListener('click', () => {
    wall.selected = tile;
    if (wall.enlarged) wall.enlarged = tile;
  });
  row.addEventListener('dblclick', () => {
    wall.enlarged = tile;
  });
  return row;
}

function showRow(row: HTMLButtonElement, tile: Tile, selected: boolean): void {
  const [name, detail] = row.children;
  const { state, stats } = tile;
  row.ariaPressed = String(selected);
  name.className = `dot ${TONES[state] ?? ''}`;
  setText(name, tile.label);
  setText(
    detail,
    stats.codec && !tile.error ? `${describeFormat(stats)} · ${transportOf(tile)}` : describeState(state),
  );
}

/** Returns the function that brings the list up to date. */
export function cameraList(wall: Wall, canvas: HTMLCanvasElement): () => void {
  const list = byId('cameras', HTMLElement);
  const rows = new WeakMap<Tile, HTMLButtonElement>();

  const onSelected = (id: string, act: (tile: Tile) => void) =>
    onClick(id, () => {
      if (wall.selected) act(wall.selected);
      refresh();
    });
  const move = (tile: Tile, by: number) => {
    const { tiles } = wall;
    wall.swap(tile, tiles[(tiles.indexOf(tile) + by + tiles.length) % tiles.length]);
  };
  const enlarge = onSelected('enlarge', (tile) => {
    wall.enlarged = wall.enlarged === tile ? undefined : tile;
  });
  const sound = onSelected('sound', (tile) => {
    tile.muted = !tile.muted;
  });
  onSelected('earlier', (tile) => move(tile, -1));
  onSelected('later', (tile) => move(tile, 1));
  const remove = (tile: Tile) => {
    wall.remove(tile);
    // The button that had the focus has gone.
    canvas.focus({ preventScroll: true });
  };
  onSelected('remove', remove);
  const onKey = ({ key }: KeyboardEvent) => {
    if (key === 'Delete' && wall.selected) remove(wall.selected);
  };
  canvas.addEventListener('keydown', onKey);
  list.addEventListener('keydown', onKey);

  function showSelected(tile: Tile): void {
    const { stats } = tile;
    enlarge.ariaPressed = String(wall.enlarged === tile);
    sound.ariaPressed = String(!tile.muted);
    sound.hidden = !stats.audio?.playable;
    const stream = tile.stream === 'main' ? { en: 'Main stream', zh: '主码流' } : { en: 'Substream', zh: '子码流' };
    showFacts(byId('facts', HTMLDListElement), [
      [{ en: 'State', zh: '状态' }, describeState(tile.state)],
      [{ en: 'Cause', zh: '原因' }, tile.error?.message],
      [{ en: 'Showing', zh: '当前码流' }, say(stream)],
      ...factsOf(stats),
      [{ en: 'Camera clock', zh: '摄像机时钟' }, tile.cameraTime?.text],
    ]);
  }

  function refresh(): void {
    const { tiles, selected } = wall;
    const wanted = tiles.map((tile) => {
      const row = rows.get(tile) ?? createRow(wall, tile);
      rows.set(tile, row);
      showRow(row, tile, tile === selected);
      return row;
    });
    // Rows that are put back lose the focus, so only when the order has changed.
    if (wanted.length !== list.children.length || wanted.some((row, index) => row !== list.children[index])) {
      list.replaceChildren(...wanted);
    }
    byId('tip', HTMLElement).hidden = selected !== undefined;
    byId('selection', HTMLElement).hidden = !selected;
    if (selected) showSelected(selected);
  }

  return refresh;
}
