import { WavewallError } from '../errors.ts';

type Listen<Events, Options> = (<Name extends keyof Events>(
  type: Name,
  listener: (event: Events[Name]) => void,
  options?: boolean | Options,
) => void) &
  EventTarget['addEventListener'];

/** An `EventTarget` whose listeners are typed by the name of the event. */
export class Emitter<Events> extends EventTarget {
  declare addEventListener: Listen<Events, AddEventListenerOptions>;
  declare removeEventListener: Listen<Events, EventListenerOptions>;
}

/** Dispatches once the current work is done, so that a listener may call anything, `close()` included. */
export function emit(target: EventTarget, type: string, detail?: unknown): void {
  queueMicrotask(() =>
    target.dispatchEvent(detail === undefined ? new Event(type) : new CustomEvent(type, { detail })),
  );
}

/** Returns `value` if it is a number from `low` to `high`. */
export function checkRange(name: string, value: number, low: number, high: number): number {
  if (typeof value === 'number' && value >= low && value <= high) return value;
  throw new WavewallError('invalid-argument', `${name} must be a number from ${low} to ${high}, not ${value}`);
}
