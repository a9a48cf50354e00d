// The page's half of present.test.js.
import { acquireEngine } from '../../src/engine/engine.ts';
import { Decoder, decode, Player } from '../../src/index.ts';
import { Conversion, WHOLE } from '../../src/present/conversion.ts';
import { convertToRgba } from '../../src/present/convert.ts';
import { createSurface, loadCanvasPainting } from '../../src/present/surface.ts';

const engine = await acquireEngine();
await loadCanvasPainting();
const nextFrame = () => new Promise(requestAnimationFrame);
let showing;

function freshCanvas(width, height) {
  showing?.close();
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.style.cssText = `display: block; width: ${width}px; height: ${height}px`;
  document.body.replaceChildren(canvas);
  return canvas;
}

async function settle() {
  await nextFrame();
  await nextFrame();
  await engine.gpu?.idle();
}

window.play = async (src, [width, height]) => {
  const player = new Player(freshCanvas(width, height), { src });
  showing = player;
  await new Promise((resolve, reject) => {
    player.addEventListener('ended', resolve);
    player.addEventListener('error', (event) => reject(event.detail));
  });
  await settle();
  return { engine: player.stats.engine, videoWidth: player.videoWidth };
};

/** Draws one frame; with `twin`, returns the pixels that the TypeScript twin makes of it. */
window.drawFrame = async (url, { index = 0, field, source = WHOLE, width, height, twin }) => {
  const frames = [];
  for await (const frame of decode(url)) if (frames.push(frame) > index) break;
  const [frame, previous] = [frames[index], frames[index - 1]];
  showing = createSurface(freshCanvas(width, height), engine);
  showing.draw([{ frame, previous, field, source, destination: { x: 0, y: 0, width, height } }]);
  await settle();
  let expected;
  if (twin) {
    const [now, before] = await Promise.all(
      [frame, previous].map((each) => each?.stored.read(({ samples }) => samples.slice())),
    );
    const conversion = new Conversion().set({ frame, previous, field, source, width, height });
    expected = [...convertToRgba(conversion, now, before, width, height)];
  }
  for (const each of frames) each.close();
  return expected;
};

window.pixelsVia = {
  async texture(url) {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const frames = await Array.fromAsync(decode(url, { device }));
    const texture = await frames[0].toTexture();
    const { width, height } = texture;
    const bytesPerRow = 2048;
    const buffer = device.createBuffer({
      size: bytesPerRow * height,
      usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST,
    });
    frames[0].close();
    const encoder = device.createCommandEncoder();
    encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow }, [width, height]);
    device.queue.submit([encoder.finish()]);
    await buffer.mapAsync(GPUMapMode.READ);
    const data = new Uint8Array(buffer.getMappedRange()).filter((_, at) => at % bytesPerRow < width * 4);
    return { width, height, data: [...data] };
  },

  /** As a player written for WebCodecs would do it. */
  async decoder(url) {
    const context = new OffscreenCanvas(1, 1).getContext('2d');
    const decoder = new Decoder({
      output(frame) {
        Object.assign(context.canvas, { width: frame.displayWidth, height: frame.displayHeight });
        context.drawImage(frame, 0, 0);
        frame.close();
      },
      error: reportError,
    });
    decoder.configure({ codec: 'avc1.64001f' });
    decoder.decode(new EncodedVideoChunk({ type: 'key', timestamp: 0, data: await (await fetch(url)).arrayBuffer() }));
    await decoder.flush();
    decoder.close();
    const { width, height, data } = context.getImageData(0, 0, context.canvas.width, context.canvas.height);
    return { width, height, data: [...data] };
  },
};
