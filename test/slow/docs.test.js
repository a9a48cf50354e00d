// The examples in the README and the docs, run as they are printed. Only their addresses are changed.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/launch.js';
import { packetsOf } from '../browser/player-cameras.js';
import { useRig } from '../browser/player-rig.js';
import { encryptStream, opensslSigner, signStream, testKey } from '../encoders/svac-metadata/security.js';
import { fixture } from '../support/decode.js';

const rig = useRig();
const PAGES = ['README.md', 'README.zh-CN.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const RECORDING = '/fixtures/containers/camera.ps';

const signer = opensslSigner();
const keys = { vek: testKey('video'), vkek: testKey('wrapping'), version: '1' };
const clear = fixture('svac/scene.svac');
const encrypted = signStream(encryptStream(clear, { keys, groupSize: 1 }), { signer, clear });

const examples = PAGES.filter((page) => page.endsWith('.md')).flatMap((page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(js|ts|html)\n([\s\S]*?)^```/gm)].map(
    ([, language, code], index) => ({ page, number: index + 1, language, code }),
  ),
);

async function withOurAddresses(code) {
  const live = async (source, format) => rig.recorder.live(await packetsOf(source), { format });
  const camera = await live('containers/camera.h264', 'ps');
  return code
    .replace(/wss:\/\/nvr\.example\/ch1\.flv/g, (await live('containers/camera.h264', 'flv')).ws)
    .replace(/wss:\/\/nvr\.example\/ch1/g, (await live(encrypted, 'raw')).ws)
    .replace(/https:\/\/nvr\.example\/[\w.-]+/g, camera.http)
    .replace(/(?<=['"])\/?(gate|recording)\.ps/g, RECORDING);
}

test('there are examples', () => expect(examples.length).toBeGreaterThan(8));

test.each(examples)('example $number of $page', async ({ language, code }) => {
  const ours = await withOurAddresses(code);
  await rig.run(() => void Object.assign(globalThis, { views: [], frameCount: 0 }));
  if (language === 'html') {
    await rig.run((markup) => {
      document.body.innerHTML = markup;
      views.push(document.body.firstChild.player);
    }, ours);
  } else {
    const keyFrame = Buffer.from((await packetsOf('svac/scene.svac'))[0].data).toString('base64');
    const given = { recording: RECORDING, keyFrame, vkek: keys.vkek.toString('hex'), publicKey: signer.publicKey };
    await rig.run("async (...all) => (await import('/test/browser/docs-page.js')).runExample(...all)", ours, given);
  }
  await rig.until(() => views.flatMap((view) => view.tiles ?? view).every(({ stats }) => stats.framesShown > 0));
  const [viewCount, frameCount] = await rig.run(() => [views.splice(0).map((view) => view.close()).length, frameCount]);
  expect(viewCount).toBe(code.match(/new (Player|Wall)\(|<wavewall-player/g)?.length ?? 0);
  expect(frameCount > 0).toBe(/decode\(/.test(code));
});
