// Runs one plan through a codec's twins and through its kernels.
import { SLOT_COUNT } from '../../src/codecs/codec.ts';
import { createPicture, pictureBytes } from '../../src/codecs/picture.ts';
import { CODECS } from '../../src/codecs/registry.ts';
import { testEngine } from './decode.js';

const copyOf = (picture) => createPicture(picture.format, picture.samples.slice().buffer);

async function onTwins(codecName, plan, references, target) {
  const picture = copyOf(target);
  const slots = Array.from({ length: SLOT_COUNT }, (_, slot) => references.get(slot) ?? target);
  const { codec } = await CODECS[codecName].inThread();
  codec.createTwin().reconstruct(
    plan,
    picture,
    slots.map((each) => (each === target ? picture : each)),
  );
  return picture;
}

async function onKernels(codecName, plan, references, target) {
  const { gpu } = await testEngine({ engine: 'gpu' });
  const { kernels } = await CODECS[codecName].gpu();
  const blocks = [];
  const reserve = async (contents) => {
    blocks.push(await gpu.store.reserve(contents.length));
    gpu.store.write(blocks.at(-1), contents);
    return blocks.at(-1);
  };
  const place = async ({ format, samples }) => ({
    format,
    block: await reserve(new Uint32Array(samples.buffer, samples.byteOffset, pictureBytes(format) / 4)),
  });
  const placed = await place(target);
  const slots = [];
  for (const [slot, picture] of references)
    slots[slot] = { stored: picture === target ? placed : await place(picture) };
  // Working memory starts undefined, so a kernel must not count on zeros.
  const scratch = await reserve(
    new Uint32Array((kernels.scratchWords?.({ plan, format: target.format }) ?? 0) + 1).fill(0xa5c3e187),
  );
  try {
    gpu.record(() => {
      gpu.submission.add(kernels, plan, placed, scratch, [...references.keys()], slots);
      gpu.submission.encode(gpu.encoder);
    });
    return await gpu.read(placed.block, target.format, copyOf);
  } finally {
    for (const block of blocks) gpu.store.free(block);
  }
}

/** `target` is what the picture holds beforehand; it may also be among the `references`, as for a second field. */
export async function reconstructOnBoth(codecName, { format, plan, references = new Map(), target }) {
  const before = target ?? createPicture(format);
  const gpu = await onKernels(codecName, plan, references, before);
  return { cpu: await onTwins(codecName, plan, references, before), gpu };
}
