// A page that draws frames in one of the three ways there are.
import { afterAll, beforeAll } from 'vitest';
import { launchBrowser, screenshotPixels, startServer } from '../support/browser.js';

export const WAYS = [
  { way: 'WebGPU', webgpu: true, webgl: true, engine: 'gpu' },
  { way: 'WebGL, with navigator.gpu absent', webgpu: false, webgl: true, engine: 'cpu' },
  { way: 'a 2D canvas alone', webgpu: false, webgl: false, engine: 'cpu' },
];

let browser;
let server;

beforeAll(async () => {
  [browser, server] = await Promise.all([launchBrowser(), startServer()]);
});

afterAll(() => Promise.all([browser?.close(), server?.close()]));

export async function openPage({ webgpu, webgl }) {
  const page = await browser.newPage();
  await page.setViewport({ width: 1920, height: 1080 });
  await page.evaluateOnNewDocument(
    (hasWebgpu, hasWebgl) => {
      if (!hasWebgpu) delete Navigator.prototype.gpu;
      const gl = WebGL2RenderingContext.prototype;
      const { getContext } = HTMLCanvasElement.prototype;
      const { drawArrays } = gl;
      HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind === 'webgl2' && !hasWebgl ? null : getContext.call(this, kind, ...rest);
      };
      // An emulated WebGL is passed over, so this one keeps its name to itself.
      gl.getExtension = () => null;
      gl.drawArrays = function (...args) {
        window.usedWebgl = true;
        drawArrays.apply(this, args);
      };
    },
    webgpu,
    webgl,
  );
  await page.goto(`${server.url}/test/browser/blank.html`);
  await page.addScriptTag({ type: 'module', url: '/test/browser/present-page.js' });
  await page.waitForFunction('window.drawFrame');
  return page;
}

export const canvasPixels = async (page) => screenshotPixels(await page.$('canvas'));
