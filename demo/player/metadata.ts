// What the stream says about the picture on screen. All of it is untrusted, and is shown as text.
import type { CameraTime, FrameMetadata } from 'wavewall';
import { type Fact, showFacts } from '../shared/describe.ts';
import { byId, setText } from '../shared/dom.ts';

function factsOf({ osd, position, analytics = [], avs, problems }: FrameMetadata, clock?: CameraTime): Fact[] {
  const objects = analytics.flatMap((result) => (result.kind === 'moving-objects' ? result.objects : []));
  const plates = analytics.flatMap((result) => (result.kind === 'licence-plates' ? result.plates : []));
  const place = position && `${position.latitude.toFixed(5)}°, ${position.longitude.toFixed(5)}°`;
  return [
    [{ en: 'Camera clock', zh: '摄像机时钟' }, clock?.text],
    [{ en: 'OSD', zh: 'OSD' }, osd?.map((caption) => caption.text).join('\n')],
    [{ en: 'Position', zh: '位置' }, place],
    [{ en: 'Moving objects', zh: '运动目标' }, objects.length > 0 && String(objects.length)],
    [{ en: 'Licence plates', zh: '车牌' }, plates.map((plate) => plate.number).join('\n')],
    [{ en: 'Time code', zh: '时间码' }, avs?.timeCode],
    [{ en: 'Unreadable', zh: '无法解析' }, problems?.join('\n')],
  ];
}

export function showMetadata(metadata: FrameMetadata = {}, clock?: CameraTime): void {
  showFacts(byId('metadata', HTMLDListElement), factsOf(metadata, clock));
  const isEmpty = Object.values(metadata).every((part) => part === undefined);
  const raw = byId('raw', HTMLDetailsElement);
  byId('no-metadata', HTMLElement).hidden = !isEmpty || clock !== undefined;
  raw.hidden = isEmpty && !raw.open;
  if (raw.open) setText(byId('json', HTMLElement), JSON.stringify(metadata, undefined, 2));
}
