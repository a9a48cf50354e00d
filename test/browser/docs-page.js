// The page's half of docs.test.js.
import * as library from '../../src/index.ts';

const AsyncFunction = (async () => {}).constructor;
const watched = (Class) => new Proxy(Class, { construct: (_, given) => views[views.push(new Class(...given)) - 1] });

/** Supplies what the examples take for granted, keeps the `views` that they open, and counts their frames. */
export async function runExample(code, { recording, keyFrame, vkek, publicKey }) {
  const names = {
    ...library,
    Player: watched(library.Player),
    Wall: watched(library.Wall),
    async *decode(...given) {
      for await (const frame of library.decode(...given)) {
        globalThis.frameCount++;
        yield frame;
      }
    },
    canvas: addCanvas(),
    wallCanvas: addCanvas(),
    file: await (await fetch(recording)).blob(),
    context: { drawImage: (frame) => frame instanceof VideoFrame && globalThis.frameCount++ },
    data: Uint8Array.fromBase64(keyFrame),
    fetchKey: () => vkek,
    certificatePem: publicKey,
  };
  const body = code.replace(/^import \{(.*)\} from 'wavewall';/m, 'void [$1];');
  await new AsyncFunction(...Object.keys(names), body)(...Object.values(names));
}
