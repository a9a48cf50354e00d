// The messages between a wall and the worker that reads its cameras: flat lists of a type, a link's id and one value.
import type { Media, Packet } from '../../containers/media.ts';

// To the worker.
/** an `Address` */
export const OPEN = 0;
/** the weight of the packets used since the last `TAKEN` */
export const TAKEN = 1;
/** a time */
export const SEEK = 2;
export const CLOSE = 3;

// From the worker.
/** the `Traits`, once the source is open and whenever they change */
export const TRAITS = 4;
/** a packet */
export const PACKET = 5;
export const ENDED = 6;
/** what follows comes after the seek */
export const SOUGHT = 7;
/** a `Refusal` */
export const FAILED = 8;

export interface Address {
  url: string;
  headers: [string, string][];
  credentials: RequestCredentials | undefined;
  live: boolean | undefined;
  referrer: string | undefined;
}

export type Traits = Pick<Media, 'container' | 'live' | 'seekable' | 'duration'>;

/** The worker stops reading a source while this weight of its packets has not been used. */
export const WINDOW = 4 * 2 ** 20;
const PACKET_WEIGHT = WINDOW / 256;

export function weightOf(packet: Packet): number {
  return PACKET_WEIGHT + (packet.kind === 'damage' ? 0 : packet.data.length);
}
