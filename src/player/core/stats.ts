import type { Engine } from '../../engine/engine.ts';
import type { PlaybackStats } from '../types.ts';
import type { Playback } from './playback.ts';
import { isOurs } from './reel.ts';

export function describeEngine(engine: Engine | undefined) {
  return {
    engine: engine?.kind,
    adapter: engine?.adapterName,
    softwareAdapter: engine?.adapter?.software ?? false,
    fellBack: engine?.kind === 'cpu' && engine.stats.deviceLosses > 0,
  };
}

export function statsOf(playback: Playback | undefined, engine: Engine | undefined): PlaybackStats {
  const now = performance.now();
  const { meter, decoding, intake, speaker, container, codec, profile } = playback?.pipeline ?? {};
  const picture = playback?.picture;
  const size = picture && (isOurs(picture) ? picture : picture.visibleRect);
  const ahead = playback && intake ? intake.newestShowTime - playback.time : 0;
  return {
    ...describeEngine(engine),
    engine: decoding?.usesWebCodecs ? 'webcodecs' : engine?.kind,
    container,
    codec,
    profile,
    width: size?.width ?? 0,
    height: size?.height ?? 0,
    frameRate: meter?.frameRate(now) ?? 0,
    bitRate: meter?.bitRate ?? 0,
    latency: meter?.latency,
    buffered: ahead > 0 && ahead < Infinity ? ahead / 1e6 : 0,
    framesShown: meter?.framesShown ?? 0,
    framesDropped: meter?.framesDropped ?? 0,
    framesDamaged: meter?.framesDamaged ?? 0,
    reconnects: meter?.reconnects ?? 0,
    shedding: playback?.shedding ?? 'none',
    damaged: meter?.damaged(picture, now) ?? false,
    signature: playback?.signature,
    audio: speaker?.audio,
  };
}
