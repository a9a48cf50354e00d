// Encodes the synthetic street scene.
import { sceneFrame } from '../../support/scene.js';
import { AvsEncoder } from './encoder.js';
import { displayExtension, endCode, JIZHUN } from './headers.js';
import { WEIGHTING_BASES } from './residual.js';
import { SearchChooser } from './search.js';

const FRAME_RATE = 25;
const BT_709 = [1, 1, 1];
const B_FRAMES = 2;
const QP_OFFSETS = { I: -2, P: 0, B: 4 };
/** Flat weights, sent for the sake of the finer chroma, without which moving objects leave coloured trails. */
const FINE_CHROMA = {
  index: 1,
  model: 0,
  deltas: WEIGHTING_BASES[1].map((base) => 128 - base),
  chromaDeltas: [-7, -7],
};

/** An interlaced frame takes its bottom field from half a frame period later. */
function sourcePlanes({ width, height, progressive, scene, speed, draw = sceneFrame }, index) {
  const at = (frame) => draw({ width, height, scene, time: (speed * frame) / FRAME_RATE });
  const first = at(index);
  const second = progressive ? first : at(index + 0.5);
  return ['y', 'u', 'v'].map((name) => {
    const stride = name === 'y' ? width : width / 2;
    const rows = name === 'y' ? height : height / 2;
    const data = Uint8Array.from(first[name]);
    for (let row = 1; row < rows; row += 2)
      data.set(second[name].subarray(row * stride, (row + 1) * stride), row * stride);
    return { data, origin: 0, stride, width: stride, height: rows };
  });
}

/** A closed group of pictures in coding order, as `[type, index]`. */
function codingOrder(first, count) {
  const order = [['I', first]];
  for (let past = first; past < first + count - 1; past += B_FRAMES + 1) {
    const anchor = Math.min(past + B_FRAMES + 1, first + count - 1);
    order.push(['P', anchor]);
    for (let index = past + 1; index < anchor; index++) order.push(['B', index]);
  }
  return order;
}

/** Returns the encoder that holds the stream. Interlaced video is coded as fields. `speed` runs the scene faster. */
export function encodeScene({ frames, keyInterval, qp, aec = false, scene = 0, speed = 1, ...sequence }) {
  const encoder = new AvsEncoder();
  const fieldCoded = !sequence.progressive;
  for (let first = 0; first < frames; first += keyInterval) {
    encoder.startSequence(sequence);
    encoder.add(displayExtension({ colour: BT_709, width: sequence.width, height: sequence.height }));
    for (const [type, distance] of codingOrder(first, Math.min(keyInterval, frames - first))) {
      const header = {
        type,
        distance,
        aec,
        weightingQuant: sequence.profileId === JIZHUN ? undefined : FINE_CHROMA,
        qp: qp + QP_OFFSETS[type],
        progressiveFrame: !fieldCoded,
        fieldCoded,
        topFieldFirst: fieldCoded,
        codesReferences: fieldCoded && type !== 'I',
        fieldEnhanced: fieldCoded && type !== 'I',
      };
      encoder.encodeFrame(header, new SearchChooser(sourcePlanes({ ...sequence, scene, speed }, distance)));
    }
  }
  encoder.add(endCode());
  return encoder;
}
