// Strokes on a 24-unit square.
const SPEAKER = 'M4 9.5v5h3.5l4.5 4v-13l-4.5 4z';
const LENS = 'M4 10.5a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0-13 0M15.3 15.3l4.7 4.7M8 10.5h5';

const PATHS = {
  play: 'M7.5 5v14l11.5-7z',
  pause: 'M7 5.5h2.5v13h-2.5zM14.5 5.5h2.5v13h-2.5z',
  back: 'M7 6.5v11M17.5 6.5v11l-7.5-5.5z',
  forward: 'M17 6.5v11M6.5 6.5v11l7.5-5.5z',
  mute: `${SPEAKER}M15.5 9a4.2 4.2 0 0 1 0 6M18 6.5a7.8 7.8 0 0 1 0 11`,
  unmute: `${SPEAKER}M16 9.5l5 5M21 9.5l-5 5`,
  zoomIn: `${LENS}M10.5 8v5`,
  zoomOut: LENS,
  osd: 'M3.5 5.5h17v13h-17zM7 9.5h6M7 13h10',
  analytics: 'M4 4h10v10h-10zM17 10h3v10h-10v-3',
  snapshot: 'M3.5 8h4l1.5-2.5h6l1.5 2.5h4v10.5h-17zM9 13a3 3 0 1 0 6 0a3 3 0 1 0-6 0',
  stats: 'M6 19v-6M12 19v-14M18 19v-10',
  fullscreen: 'M4 9v-5h5M15 4h5v5M20 15v5h-5M9 20h-5v-5',
  exitFullscreen: 'M9 4v5h-5M20 9h-5v-5M15 20v-5h5M4 15h5v5',
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGSVGElement {
  const namespace = 'http://www.w3.org/2000/svg';
  const svg = document.createElementNS(namespace, 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(namespace, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}
