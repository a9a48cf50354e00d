// Remakes the SVAC scene fixture and demo clips: node scripts/run.js test/encoders/svac/scene-clips.js [NAME...]
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { sceneFrame, sceneObjects } from '../../support/scene.js';
import { writeMetadata } from '../svac-metadata/metadata.js';
import { cropPicture } from './encoder.js';
import { encodeFrames } from './scene-encoder.js';

const LOOP = { frames: 200, keyInterval: 50, keyQIndex: 40, qIndex: 64 };
const EAST_STREET = { ...LOOP, scene: 3, name: '东街 East street', hour: 8 };
const NORTH_GATE = { ...LOOP, scene: 0, name: '北门 North gate', hour: 14 };

const STREAMS = {
  'fixtures/svac/scene.svac': { width: 320, height: 240, frames: 50, keyInterval: 25, keyQIndex: 70, qIndex: 110 },
  'demo/clips/svac-360p.svac': { ...EAST_STREET, width: 640, height: 360 },
  'demo/clips/svac-gate-360p.svac': { ...NORTH_GATE, width: 640, height: 360 },
  'demo/clips/svac-720p.svac': { ...NORTH_GATE, width: 1280, height: 720 },
};

/** The scene's moving objects that are in view, cut to the picture. */
function visibleObjects({ width, height, scene }, time) {
  return sceneObjects({ time, scene }).flatMap((object) => {
    const [left, right] = [object.x, object.x + object.width].map((x) =>
      Math.round(Math.max(0, Math.min(1, x)) * width),
    );
    const box = {
      x: left,
      y: Math.round(object.y * height),
      width: right - left,
      height: Math.round(object.height * height),
    };
    return box.width < 4
      ? []
      : [{ id: object.id + 1, category: object.kind === 'person' ? 'person' : 'motor-vehicle', box }];
  });
}

function metadataOf(settings, index) {
  const milliseconds = Date.UTC(2026, 4, 4, settings.hour, 30) + 40 * index;
  const size = Math.round(settings.height / 20);
  const clock = new Date(milliseconds).toISOString().slice(0, 19).replace('T', ' ');
  const captions = [
    { kind: 'time', text: clock, left: size, top: size >> 1, size },
    { kind: 'camera-name', text: settings.name, left: size, top: 2 * size, size },
  ];
  return {
    time: { milliseconds },
    // Captions stay until they are replaced.
    osd: index % 25 === 0 ? captions : [],
    analytics: [{ kind: 'moving-objects', objects: visibleObjects(settings, index / 25) }],
  };
}

function make(path, settings) {
  const { width, height, scene, name } = settings;
  const units = [];
  const checksums = [];
  for (const { bytes, picture } of encodeFrames(settings, (index) =>
    sceneFrame({ width, height, scene, time: index / 25 }),
  )) {
    units.push(bytes, ...(name ? [writeMetadata(metadataOf(settings, checksums.length))] : []));
    checksums.push(
      createHash('md5')
        .update(cropPicture(picture, width, height))
        .digest('hex'),
    );
  }
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Buffer.concat(units));
  // There is no other decoder to ask, so these are the checksums of the encoder's own reconstruction.
  if (path.startsWith('fixtures/')) writeFileSync(`${path}.md5`, `${checksums.join('\n')}\n`);
  console.log(`${path}: ${Buffer.concat(units).length} bytes`);
}

const names = process.argv.slice(2);
for (const [path, settings] of Object.entries(STREAMS)) {
  if (names.length === 0 || names.includes(basename(path))) make(path, settings);
}
