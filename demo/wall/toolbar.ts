// The buttons that act on the whole wall.
import type { Layout, Wall } from 'wavewall';
import { byId, create, onClick, onToggle, setText } from '../shared/dom.ts';
import { setPhrase } from '../shared/language.ts';
import { showProblem } from '../shared/status.ts';

const LAYOUTS: Layout[] = ['auto', '1x1', '2x2', '3x3', '4x4', '1+5', '1+7'];

/** Returns the function that brings the buttons up to date. */
export function toolbar(wall: Wall): () => void {
  const layouts = LAYOUTS.map((layout) => {
    const button = create('button', { type: 'button', value: layout }, layout.replace('x', '×'));
    button.addEventListener('click', () => {
      wall.enlarged = undefined;
      wall.layout = layout;
    });
    return layout === 'auto' ? setPhrase(button, { en: 'Auto', zh: '自动' }) : button;
  });
  byId('layouts', HTMLElement).append(...layouts);

  const turnPage = (by: number) => {
    wall.page = (wall.page + by + wall.pageCount) % wall.pageCount;
  };
  onClick('previous-page', () => turnPage(-1));
  onClick('next-page', () => turnPage(1));
  const showAll = onClick('show-all', () => {
    wall.enlarged = undefined;
    byId('wall', HTMLElement).focus();
  });
  onToggle('osd', (on) => {
    wall.osd = on;
  });
  onToggle('analytics', (on) => {
    wall.analytics = on;
  });
  const fullScreen = onClick('full-screen', () => {
    wall
      .requestFullscreen()
      .catch(() => showProblem({ en: 'The browser refused full screen.', zh: '浏览器拒绝了全屏。' }));
  });
  fullScreen.hidden = !document.fullscreenEnabled;

  return () => {
    for (const button of layouts) button.ariaPressed = String(button.value === wall.layout);
    byId('pager', HTMLElement).hidden = wall.pageCount < 2 || wall.enlarged !== undefined;
    setText(byId('page', HTMLElement), `${wall.page + 1} / ${wall.pageCount}`);
    showAll.hidden = !wall.enlarged;
  };
}
