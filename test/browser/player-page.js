// Runs in the page: the library, a few helpers, and a watch on the devices and workers that the library makes.

import { acquireEngine } from '../../src/engine/engine.ts';
import { PUSH } from '../../src/engine/workers/protocol.ts';
import '../../src/player/element.ts';
import { Player } from '../../src/player/player.ts';
import { PLAYER_EVENTS } from '../../src/player/player-types.ts';
import { Wall } from '../../src/player/wall.ts';

const devices = [];
const workers = new Set();

function after(prototype, method, hook) {
  const original = prototype[method];
  prototype[method] = function (...parameters) {
    const result = original.apply(this, parameters);
    hook(this, result);
    return result;
  };
}

if (globalThis.GPUAdapter) {
  after(GPUAdapter.prototype, 'requestDevice', (_, request) => request.then((device) => devices.push(device)));
}
const countPushes = (message) =>
  message.filter((item, at) => item instanceof ArrayBuffer && message[at - 3] === PUSH).length;
globalThis.Worker = class extends Worker {
  constructor(...parameters) {
    super(...parameters);
    workers.add(this);
  }

  postMessage(message, transfer) {
    const pictures = countPushes(message);
    if (pictures > 0) globalThis.lastWorker = this;
    if (!this.queue && !globalThis.workerDelay) return super.postMessage(message, transfer);
    // A slower machine, for as long as `workerDelay` is set. The engine reuses both lists.
    const copies = [[...message], [...transfer]];
    this.queue = Promise.resolve(this.queue).then(async () => {
      const delay = pictures * (globalThis.workerDelay ?? 0);
      if (delay) await new Promise((resolve) => setTimeout(resolve, delay));
      super.postMessage(...copies);
    });
  }

  terminate() {
    workers.delete(this);
    super.terminate();
  }
};

function addCanvas(width = 320, height = 240) {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.style.display = 'block';
  return document.body.appendChild(canvas);
}

/** The names of the events that a player fires from now on, without the frequent ones. */
function listen(target) {
  const events = [];
  for (const type of PLAYER_EVENTS) {
    if (!/^(frame|statechange|timeupdate|durationchange)$/.test(type))
      target.addEventListener(type, () => events.push(type));
  }
  return events;
}

/** The samples on screen in a player or a tile, with the frame's marks. */
async function capture(owner) {
  const frame = owner.captureFrame();
  const bytes = new Uint8Array(frame.allocationSize());
  const { timestamp, damaged } = frame;
  await frame.copyTo(bytes).finally(() => frame.close());
  return { base64: bytes.toBase64(), timestamp, damaged };
}

Object.assign(globalThis, { Player, Wall, acquireEngine, devices, workers, addCanvas, listen, capture });
