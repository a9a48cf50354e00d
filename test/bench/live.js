// What the benchmarks in a browser share: live cameras, and a GPU that can be watched and spared its work.
import { readFileSync } from 'node:fs';
import { packetsOf } from '../browser/player-cameras.js';

/** Runs in the page before the library: counts the bytes of every buffer and texture that is not yet destroyed. */
export function watchGpu(idle) {
  globalThis.gpuObjects = new Map();
  const sizes = { Buffer: (buffer) => buffer.size, Texture: (texture) => texture.width * texture.height * 4 };
  for (const [kind, sizeOf] of Object.entries(sizes)) {
    const create = GPUDevice.prototype[`create${kind}`];
    const { prototype } = globalThis[`GPU${kind}`];
    const { destroy } = prototype;
    GPUDevice.prototype[`create${kind}`] = function (descriptor) {
      const object = create.call(this, descriptor);
      gpuObjects.set(object, sizeOf(object));
      return object;
    };
    prototype.destroy = function () {
      gpuObjects.delete(this);
      destroy.call(this);
    };
  }
  if (!idle) return;
  const { dispatchWorkgroups } = GPUComputePassEncoder.prototype;
  const { draw } = GPURenderPassEncoder.prototype;
  GPUComputePassEncoder.prototype.dispatchWorkgroups = function () {
    dispatchWorkgroups.call(this, 0);
  };
  GPURenderPassEncoder.prototype.draw = function () {
    draw.call(this, 0);
  };
}

/** Four kinds, of the three codecs. `h264Path` is a clip to use in place of the fixture. */
export async function startCameras(recorder, h264Path) {
  const h264 = await packetsOf(h264Path ? readFileSync(h264Path) : 'h264/baseline.h264');
  const kinds = [
    [h264, 'flv', 'ws'],
    [h264, 'ps', 'http'],
    [await packetsOf('avs/scene.avs'), 'raw', 'ws'],
    [await packetsOf('svac/scene.svac'), 'raw', 'ws'],
  ];
  return kinds.map(([packets, format, scheme]) => {
    const camera = recorder.live(packets, { format, frameRate: 25 });
    return Object.assign(camera, { url: camera[scheme] });
  });
}
