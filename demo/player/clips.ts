// What the player page offers to play.
import type { Phrase } from '../shared/language.ts';

export interface Clip {
  /** Relative to the page. */
  path: string;
  codec: string;
  title: Phrase;
  note: Phrase;
}

/** They protect nothing but the bundled encrypted clip, and are here so that anyone can try it. */
export const CAMERA_KEYS = {
  vek: '7761766577616c6c2064656d6f206b65',
  publicKey:
    '043afe77095b62b8f335b2c29b0cfd732bcea25605691c10bcd3dd81bba4eabac5197180fed5f993a495868411b1c74e786a8da83bec8e2fc26dd1969064dc1e13',
};

export const CLIPS: Clip[] = [
  {
    path: 'clips/svac-360p.svac',
    codec: 'SVAC',
    title: { en: 'East street', zh: '东街' },
    note: { en: '360p, with OSD, clock and analytics', zh: '360p，含 OSD、时钟和智能分析' },
  },
  {
    path: 'clips/svac-720p.svac',
    codec: 'SVAC',
    title: { en: 'North gate', zh: '北门' },
    note: { en: '720p, with OSD, clock and analytics', zh: '720p，含 OSD、时钟和智能分析' },
  },
  {
    path: 'clips/encrypted-360p.svac',
    codec: 'SVAC',
    title: { en: 'East street, encrypted', zh: '东街（加密）' },
    note: { en: 'SM4 and SM2: it needs the keys below', zh: 'SM4 加密、SM2 签名，需要下方的密钥' },
  },
  {
    path: 'clips/h264-720p.h264',
    codec: 'H.264',
    title: { en: 'Station road', zh: '车站路' },
    note: { en: '720p, High profile', zh: '720p，High 档次' },
  },
  {
    path: 'clips/avs-1080i.avs',
    codec: 'AVS+',
    title: { en: 'Broadcast', zh: '广播电视' },
    note: { en: '1080i, interlaced', zh: '1080i，隔行扫描' },
  },
  {
    path: 'live/avs-360p.ts',
    codec: 'AVS+',
    title: { en: 'Old town, live', zh: '老城（直播）' },
    note: { en: '360p, MPEG-TS over HTTP', zh: '360p，HTTP 传输的 MPEG-TS' },
  },
];
