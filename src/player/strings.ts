// What the tiles and the controls say, in English and Chinese.
import type { ErrorCode, WavewallError } from '../errors.ts';
import type { PlaybackState, PlaybackStats } from './types.ts';

const english = {
  wall: 'Video wall. Arrows select a camera, Enter enlarges it, Shift and an arrow moves it.',
  camera: 'Camera',
  connecting: 'Connecting…',
  waiting: 'Waiting for data…',
  reconnecting: 'No signal. Reconnecting…',
  recovering: 'Restarting the decoder…',
  ended: 'Ended',
  error: 'Cannot play',
  damaged: 'Damaged',
  nonReference: 'Reduced rate',
  keyFramesOnly: 'Key frames only',
  fellBack: 'GPU lost: on CPU',
  valid: 'Signature valid',
  invalid: 'Signature invalid',
  pending: 'Checking signature',
  unsigned: 'Not signed',
  unchecked: 'Signature not checked',
  soundOn: 'Sound on',
  svacSound: 'SVAC sound is not played',
  otherSound: 'This sound cannot be played',
  unsupported: 'Format not supported',
  unreachable: 'Cannot reach the source',
  keyMissing: 'Encrypted: a key is needed',
  keyWrong: 'Wrong key',
  outOfMemory: 'Out of GPU memory',
};

export type Strings = typeof english;

const chinese: Strings = {
  wall: '视频墙。方向键选择摄像机，回车键放大，Shift 加方向键移动。',
  camera: '摄像机',
  connecting: '正在连接…',
  waiting: '正在等待数据…',
  reconnecting: '无信号，正在重连…',
  recovering: '正在重启解码器…',
  ended: '播放结束',
  error: '无法播放',
  damaged: '画面受损',
  nonReference: '已降帧',
  keyFramesOnly: '仅关键帧',
  fellBack: 'GPU 故障，已改用 CPU',
  valid: '签名有效',
  invalid: '签名无效',
  pending: '正在验签',
  unsigned: '未签名',
  unchecked: '签名未验证',
  soundOn: '声音已开',
  svacSound: '不播放 SVAC 音频',
  otherSound: '无法播放此音频',
  unsupported: '不支持的格式',
  unreachable: '无法连接视频源',
  keyMissing: '已加密，需要密钥',
  keyWrong: '密钥错误',
  outOfMemory: '显存不足',
};

/** Goes by the nearest `lang` attribute, looking out through shadow roots, and then by the browser's language. */
export function speaksChinese(element: Element): boolean {
  for (let at: Element | undefined = element; at; at = (at.getRootNode() as ShadowRoot).host) {
    const language = at.closest('[lang]')?.getAttribute('lang');
    if (language) return /^zh\b/i.test(language);
  }
  return /^zh\b/i.test(navigator.language);
}

export function stringsFor(element: Element): Strings {
  return speaksChinese(element) ? chinese : english;
}

const HEADLINES: Partial<Record<ErrorCode, keyof Strings>> = {
  'unrecognised-format': 'unsupported',
  'unsupported-codec': 'unsupported',
  'unsupported-feature': 'unsupported',
  'source-failed': 'unreachable',
  'key-missing': 'keyMissing',
  'key-wrong': 'keyWrong',
  'out-of-memory': 'outOfMemory',
};

export type Tone = 'good' | 'plain' | 'warning' | 'bad';

export interface Badge {
  text: string;
  tone: Tone;
}

export interface Notice extends Badge {
  detail?: string;
}

/** Why the picture is not moving, if that needs saying. */
export function noticeOf(state: PlaybackState, error: WavewallError | undefined, strings: Strings): Notice | undefined {
  const detail = error?.message;
  if (state === 'error') return { text: strings[HEADLINES[error?.code ?? 'internal'] ?? 'error'], detail, tone: 'bad' };
  if (state === 'reconnecting') return { text: strings.reconnecting, detail, tone: 'warning' };
  if (state === 'recovering' || state === 'waiting') return { text: strings[state], tone: 'warning' };
  return state === 'connecting' ? { text: strings.connecting, tone: 'plain' } : undefined;
}

const SIGNATURE_TONES = { valid: 'good', invalid: 'bad', pending: 'plain', unsigned: 'warning', unchecked: 'plain' };

/** What a viewer must know about a picture, most urgent first. */
export function badgesOf(stats: PlaybackStats, muted: boolean, strings: Strings): Badge[] {
  const badges: Badge[] = [];
  const { signature, shedding, audio } = stats;
  if (signature) badges.push({ text: strings[signature], tone: SIGNATURE_TONES[signature] as Tone });
  if (stats.damaged) badges.push({ text: strings.damaged, tone: 'bad' });
  if (shedding === 'key-frames-only') badges.push({ text: strings.keyFramesOnly, tone: 'warning' });
  if (shedding === 'non-reference') badges.push({ text: strings.nonReference, tone: 'warning' });
  if (stats.fellBack) badges.push({ text: strings.fellBack, tone: 'warning' });
  if (audio && !muted && !audio.playable) {
    badges.push({ text: audio.codec === 'svac' ? strings.svacSound : strings.otherSound, tone: 'plain' });
  }
  return badges;
}
