// The library's figures and errors, in words.
import type { ErrorCode, PlaybackState, PlaybackStats, WavewallError } from 'wavewall';
import { create, setText } from './dom.ts';
import { type Phrase, say } from './language.ts';

const CODECS = { h264: 'H.264', h265: 'H.265', avs: 'AVS+', svac: 'SVAC' };

const CONTAINERS: Record<string, string> = { 'mpeg-ps': 'PS', 'mpeg-ts': 'TS', raw: 'ES' };

const STATES: Record<PlaybackState, Phrase> = {
  idle: { en: 'Idle', zh: '空闲' },
  connecting: { en: 'Connecting', zh: '正在连接' },
  playing: { en: 'Playing', zh: '正在播放' },
  paused: { en: 'Paused', zh: '已暂停' },
  seeking: { en: 'Seeking', zh: '正在定位' },
  waiting: { en: 'Waiting for data', zh: '正在等待数据' },
  reconnecting: { en: 'Reconnecting', zh: '正在重连' },
  recovering: { en: 'Restarting the decoder', zh: '正在重启解码器' },
  ended: { en: 'Ended', zh: '播放结束' },
  error: { en: 'Cannot play', zh: '无法播放' },
};

const SIGNATURES: Record<NonNullable<PlaybackStats['signature']>, Phrase> = {
  valid: { en: 'Valid', zh: '有效' },
  invalid: { en: 'Invalid', zh: '无效' },
  pending: { en: 'Being checked', zh: '正在验签' },
  unsigned: { en: 'Not signed', zh: '未签名' },
  unchecked: { en: 'Not checked', zh: '未验证' },
};

/** An error's own message is in English; its code is what can be translated. */
const CAUSES_IN_CHINESE: Partial<Record<ErrorCode, string>> = {
  'empty-input': '内容为空',
  'unrecognised-format': '无法识别的格式',
  'unsupported-codec': '不支持此编码',
  'unsupported-feature': '码流使用了不支持的特性',
  'missing-parameters': '码流缺少参数集',
  damaged: '码流已损坏',
  'limit-exceeded': '超出限制',
  'source-failed': '无法连接视频源',
  'key-missing': '已加密，需要密钥',
  'key-wrong': '密钥错误',
  'unsupported-cipher': '不支持此加密算法',
  'no-gpu': 'WebGPU 不可用',
  'out-of-memory': '显存不足',
  'invalid-argument': '输入无效',
};

export const describeState = (state: PlaybackState): string => say(STATES[state]);

export function describeError(name: string, { code, message }: WavewallError): Phrase {
  return { en: `${name}: ${message}`, zh: `${name}：${CAUSES_IN_CHINESE[code] ?? '无法播放'}（${message}）` };
}

/** Such as `SVAC · PS`; empty until the stream has opened. */
export function describeFormat({ codec, container }: PlaybackStats): string {
  const wrapping = container && (CONTAINERS[container] ?? container.toUpperCase());
  return [codec && CODECS[codec], wrapping].filter(Boolean).join(' · ');
}

export function describeBitRate(bits: number): string {
  return bits < 1e6 ? `${Math.round(bits / 1e3)} kbit/s` : `${(bits / 1e6).toFixed(1)} Mbit/s`;
}

export const describeFrameRate = (rate: number): string => `${Math.round(rate)} ${say({ en: 'fps', zh: '帧/秒' })}`;

/** A name and its value, which is left out while there is none. */
export type Fact = [name: Phrase, value: string | false | undefined];

export function factsOf(stats: PlaybackStats): Fact[] {
  const { width, height, latency, signature } = stats;
  return [
    [{ en: 'Format', zh: '格式' }, describeFormat(stats)],
    [{ en: 'Profile', zh: '档次' }, stats.profile],
    [{ en: 'Size', zh: '分辨率' }, width > 0 && `${width} × ${height}`],
    [{ en: 'Rate', zh: '速率' }, `${describeFrameRate(stats.frameRate)} · ${describeBitRate(stats.bitRate)}`],
    [{ en: 'Latency', zh: '延迟' }, latency !== undefined && `${Math.round(latency * 1000)} ms`],
    [{ en: 'Shown / dropped', zh: '已显示 / 丢弃' }, `${stats.framesShown} / ${stats.framesDropped}`],
    [{ en: 'Damaged frames', zh: '受损帧' }, stats.framesDamaged > 0 && String(stats.framesDamaged)],
    [{ en: 'Signature', zh: '签名' }, signature && say(SIGNATURES[signature])],
  ];
}

/** Fills a `<dl>`. Values can come from a stream, so they are only ever set as text. */
export function showFacts(list: HTMLDListElement, facts: Fact[]): void {
  const texts = facts.flatMap(([name, value]) => (value ? [say(name), value] : []));
  while (list.children.length < texts.length) list.append(create('dt'), create('dd'));
  while (list.children.length > texts.length) list.lastElementChild?.remove();
  for (const [index, text] of texts.entries()) setText(list.children[index], text);
}
