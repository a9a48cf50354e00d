// The form for an SVAC stream's keys. They go from its fields to the player, and nowhere else.
import type { SecurityOptions } from 'wavewall';
import { byId, onClick } from '../shared/dom.ts';
import { onSubmit } from '../shared/sources.ts';
import { CAMERA_KEYS } from './clips.ts';

export function onKeys(apply: (security: SecurityOptions | undefined) => void): void {
  const form = byId('keys', HTMLFormElement);
  const fields = [
    byId('vek', HTMLInputElement),
    byId('vkek', HTMLInputElement),
    byId('public-key', HTMLTextAreaElement),
  ];

  onSubmit('keys', () => {
    const [vek, vkek, publicKey] = fields.map((field) => field.value.trim() || undefined);
    apply({ vek, vkek: vkek ? () => vkek : undefined, publicKey });
  });
  form.addEventListener('reset', () => apply(undefined));
  onClick('sample-keys', () => {
    const [vek, vkek, publicKey] = fields;
    vek.value = CAMERA_KEYS.vek;
    vkek.value = '';
    publicKey.value = CAMERA_KEYS.publicKey;
    form.requestSubmit();
  });
}

export function askForKeys(): void {
  const panel = byId('security', HTMLDetailsElement);
  panel.open = true;
  panel.scrollIntoView({ block: 'nearest' });
}
