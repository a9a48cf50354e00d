// The header that every page has: links to the pages, and the language switch.
import { create } from './dom.ts';
import { language, setLanguage, setPhrase, translatePage } from './language.ts';

const PAGES = {
  wall: { href: './', en: 'Wall', zh: '视频墙' },
  player: { href: 'player.html', en: 'Player', zh: '播放器' },
  benchmark: { href: 'benchmark.html', en: 'Benchmark', zh: '性能测试' },
};

/** Puts the header at the top of the body, and translates the page. */
export function mountShell(page: keyof typeof PAGES): void {
  const links = Object.entries(PAGES).map(([name, link]) =>
    setPhrase(create('a', { href: link.href, 'aria-current': name === page ? 'page' : 'false' }), link),
  );
  const tagline = { en: 'H.264, AVS+ and SVAC, decoded by WebGPU', zh: '用 WebGPU 解码 H.264、AVS+ 和 SVAC' };
  document.body.prepend(
    create(
      'header',
      { class: 'masthead' },
      create('a', { class: 'brand', href: './', 'aria-label': 'wavewall' }, create('span', {}, 'wavewall')),
      create('nav', { 'aria-label': 'Pages', 'data-zh-aria-label': '页面' }, ...links),
      setPhrase(create('p', { class: 'tagline' }), tagline),
      languageSwitch(),
    ),
  );
  translatePage();
}

/** It names the other language, in that language. */
function languageSwitch(): HTMLButtonElement {
  const button = setPhrase(create('button', { id: 'language', type: 'button' }), { en: '中文', zh: 'English' });
  const other = () => (language() === 'en' ? 'zh' : 'en');
  button.lang = other();
  button.addEventListener('click', () => {
    setLanguage(other());
    button.lang = other();
  });
  return button;
}
