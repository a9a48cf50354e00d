import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { addMetadata } from '../encoders/svac-metadata/metadata.js';
import { cameraSigner, encryptStream, signStream, testKey } from '../encoders/svac-metadata/security.js';
import { fixture, fixtureChecksums } from '../support/decode.js';
import { PATIENCE, useRig } from './player-rig.js';

const rig = useRig({ engine: 'cpu' });
const CLIP = 'containers/ffmpeg.mp4';
const SVAC = 'svac/scene.svac';

// Every test here runs under the policy that the docs give.
beforeAll(() =>
  rig.run(() => {
    const content =
      "default-src 'none'; script-src 'self'; worker-src blob:; connect-src http://127.0.0.1:*; img-src data:";
    document.head.append(
      Object.assign(document.createElement('meta'), { httpEquiv: 'Content-Security-Policy', content }),
    );
    globalThis.violations = [];
    addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective));
  }),
);
afterEach(async () => expect(await rig.run(() => violations.splice(0))).toEqual([]));

async function addElement(bytes, { options, ...attributes } = {}) {
  const add = (attributes, options) => {
    globalThis.element = Object.assign(document.createElement('wavewall-player'), { options });
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.style.width = '800px';
    element.style.height = '240px';
    document.body.append(element);
    globalThis.player = element.player;
  };
  await rig.run(add, { src: rig.recorder.file(bytes).http, controls: '', engine: 'cpu', ...attributes }, options);
  await rig.until(() => (element.videoWidth > 0 || element.error) && element.shadowRoot.querySelector('.bar'));
}

/** `role: name` of everything that a screen reader could operate. */
async function operable() {
  const flatten = (node) => [node, ...(node.children ?? []).flatMap(flatten)];
  return flatten(await rig.page.accessibility.snapshot())
    .filter(({ role }) => /button|slider|combobox|textbox|application/.test(role))
    .map(({ role, name }) => `${role}: ${name}`);
}

async function press(...keys) {
  for (const key of keys) await rig.page.keyboard.press(key);
}

test('every control has a label, in the language of the page', async () => {
  await addElement(fixture(CLIP));
  await expect
    .poll(operable, PATIENCE)
    .toEqual([
      'application: Video player',
      'slider: Position',
      'button: Play',
      'button: Previous frame',
      'button: Next frame',
      'button: Turn sound on',
      'slider: Volume',
      'combobox: Speed',
      'button: Zoom out',
      'button: Zoom in',
      'button: Save a snapshot',
      'button: Statistics',
      'button: Full screen',
    ]);
  await rig.run(() => element.setAttribute('lang', 'zh-CN'));
  await expect.poll(operable, PATIENCE).toContain('button: 播放');
});

test('the keyboard works it', async () => {
  await addElement(fixture(CLIP));
  await rig.run(() => element.shadowRoot.querySelector('canvas').focus());
  await press('.', '.', '.', ',');
  await rig.until(() => !element.seeking && player.stats.framesShown === 5);
  expect(await rig.shown()).toMatchObject({ timestamp: 80_000, md5: fixtureChecksums(CLIP)[2] });
  await press('>', '>', '<', 'm', 'ArrowDown', '+', '+', 'i');
  expect(await rig.run(() => [element.playbackRate, element.muted, element.volume, Math.round(player.zoom)])).toEqual([
    2,
    false,
    0.9,
    2,
  ]);
  expect(await rig.run(() => element.shadowRoot.querySelector('.stats').textContent)).toMatch(/H\.264 · High · mp4/);
  await press('0', 'End');
  await rig.until(() => element.ended);
  await press('Home', 'Tab', 'Tab', 'Enter');
  await rig.until(() => element.ended && player.stats.framesShown > 7);
  await press('f');
  await rig.until(() => document.fullscreenElement === element);
  await press('f');
  await rig.until(() => !document.fullscreenElement);
});

test('it relays events, plays on when moved, and lets go when removed', async () => {
  await addElement(fixture(CLIP), { autoplay: '', loop: '' });
  const moved = await rig.run(async () => {
    document.body.appendChild(document.createElement('div')).append(element);
    await new Promise((resolve) => element.addEventListener('timeupdate', resolve));
    return element.player === player;
  });
  expect(moved).toBe(true);
  const failure = await rig.run(() => {
    element.src = new Blob(['not a video']);
    return new Promise((resolve) => element.addEventListener('error', ({ detail }) => resolve(detail.code)));
  });
  expect(failure).toBe('unrecognised-format');
  expect(await rig.run(() => element.shadowRoot.querySelector('[role=status]').textContent)).toMatch(
    /^Format not supported/,
  );
  await rig.run(() => element.remove());
  expect(await rig.run(() => player.state)).toBe('idle');
});

describe('surveillance data', () => {
  const MARKUP = '<img src=x onerror=fail()>';
  const START = Date.UTC(2026, 0, 18, 16, 3, 45);
  const osd = [
    { text: MARKUP, kind: 'camera-name', subType: 33, left: 16, top: 200, size: 16, align: 'left', style: 'white' },
  ];
  const object = { id: 7, box: { x: 40, y: 30, width: 80, height: 60 }, colour: 'red', category: 'person' };
  const analytics = [{ kind: 'moving-objects', cameraId: '34020000001320000001', objects: [object] }];
  // The recorder left an hour out after frame 25.
  const timeOf = (index) => ({ milliseconds: START + index * 40 + (index >= 25 ? 3_600_000 : 0) });
  const annotated = () => addMetadata(fixture(SVAC), (index) => ({ osd, analytics, time: timeOf(index) }));

  /** Where row 80 of the page first and last has the tracking box's green, to the nearest four pixels. */
  async function boxOnScreen() {
    const { data, width } = await rig.screenshot();
    const isGreen = (x, y) =>
      [0x4a, 0xde, 0x80].every((value, at) => Math.abs(data[4 * (y * width + x) + at] - value) < 56);
    const columns = Array.from({ length: 800 }, (_, x) => x).filter((x) => isGreen(x, 80));
    return columns.length > 0 ? [columns[0], columns.at(-1)].map((x) => Math.round(x / 4) * 4) : [];
  }

  test('OSD is drawn as its characters, and boxes follow the zoom and their switch', async () => {
    await rig.run(() => {
      const { fillText } = CanvasRenderingContext2D.prototype;
      globalThis.painted = [];
      CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
        painted.push(text);
        fillText.call(this, text, ...place);
      };
    });
    await addElement(annotated());
    await expect.poll(boxOnScreen, PATIENCE).toEqual([280, 360]);
    expect(await rig.run(() => painted)).toContain(MARKUP);
    expect(await rig.page.$('>>> img')).toBeNull();
    await rig.run(() => player.zoomTo(2, 400, 0));
    await expect.poll(boxOnScreen, PATIENCE).toEqual([160, 320]);
    await rig.page.click('>>> [aria-label=Analytics]');
    await expect.poll(boxOnScreen, PATIENCE).toEqual([]);
    await rig.run(() => painted.splice(0));
    await press('o', 'a');
    await expect.poll(boxOnScreen, PATIENCE).toEqual([160, 320]);
    expect(await rig.run(() => painted)).not.toContain(MARKUP);
  });

  test("the camera's clock is shown, and typing a time goes to it", async () => {
    await addElement(annotated());
    const clock = await rig.page.waitForSelector('>>> .clock:not([hidden])', PATIENCE);
    expect(await clock.evaluate((input) => input.value)).toBe('2026-01-18 16:03:45');
    await clock.click({ count: 3 });
    await clock.type('17:03:46.22\n');
    await rig.until(() => element.shadowRoot.activeElement?.localName === 'canvas');
    expect((await rig.shown()).md5).toBe(fixtureChecksums(SVAC)[30]);
  });

  test('keys decrypt, a missing key is named, and the verdict on signatures shows', async () => {
    const [vek, signer] = [testKey('vek'), cameraSigner()];
    const clear = fixture(SVAC);
    const stream = signStream(encryptStream(clear, { keys: { vek }, groupSize: 1 }), { signer, clear });
    const setSecurity = (security) =>
      rig.run((security) => {
        element.options = { security };
        globalThis.player = element.player;
      }, security);
    await addElement(stream);
    expect(await rig.run(() => [element.error.code, element.videoWidth])).toEqual(['key-missing', 0]);
    await setSecurity({ vek: vek.toString('hex'), publicKey: signer.publicKey });
    await rig.until(() => player.stats.signature === 'valid');
    await rig.run(() => player.seek(1.2));
    await rig.until(() => player.stats.signature === 'valid');
    expect((await rig.shown()).md5).toBe(fixtureChecksums(SVAC)[30]);
    await setSecurity({ vek: vek.toString('hex'), publicKey: cameraSigner('impostor').publicKey });
    await rig.until(() => element.shadowRoot.querySelector('[role=status]').textContent === 'Signature invalid');
  });
});
