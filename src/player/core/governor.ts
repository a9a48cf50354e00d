// Decides which cameras give up pictures when the machine cannot decode them all. Times are milliseconds.
import type { Shedding } from '../types.ts';

export const OVERLOAD_LAG_MS = 200;
/** One long hiccup should count for no more than a short one. */
const LAG_CAP_MS = 600;
const SMOOTHING_MS = 1500;
/** Between two measures, so that the first can take effect. */
const SETTLE_MS = 750;
const CALM_MS = 2500;
const FIRST_HOLD_MS = 4000;
const LONGEST_HOLD_MS = 60_000;
/** A camera that lags this soon after being restored was the last straw. It covers the wait for a key frame. */
const PROBATION_MS = 12_000;

export interface Load {
  /** How far decoding is behind. */
  readonly lag: number;
  /** Higher is shed later. */
  readonly importance: number;
  /** Whether it may fall to key frames. */
  readonly mayThin: boolean;
}

interface Account {
  smoothedLag: number;
  keysOnly: boolean;
  hold: number;
  heldUntil: number;
  restoredAt: number;
}

export class Governor {
  #accounts = new WeakMap<Load, Account>();
  #shedsNonReference = false;
  #lastReview = -Infinity;
  #lastMeasure = -Infinity;
  #lastOverload = -Infinity;

  get shedding(): boolean {
    return this.#shedsNonReference;
  }

  levelOf(load: Load): Shedding {
    if (this.#accounts.get(load)?.keysOnly) return 'key-frames-only';
    return this.#shedsNonReference ? 'non-reference' : 'none';
  }

  /** Forgets what it has learnt, because the load has changed. */
  reset(): void {
    this.#accounts = new WeakMap();
    this.#shedsNonReference = false;
  }

  /** Call a few times a second with the cameras that can be seen. */
  review(loads: readonly Load[], now: number): void {
    const weight = 1 - Math.exp(-Math.min(now - this.#lastReview, 250) / SMOOTHING_MS);
    this.#lastReview = now;
    const lagging = loads.filter((load) => {
      const account = this.#account(load);
      account.smoothedLag += (Math.min(load.lag, LAG_CAP_MS) - account.smoothedLag) * weight;
      return !account.keysOnly && Math.min(account.smoothedLag, load.lag) > OVERLOAD_LAG_MS;
    });
    if (lagging.length > 0) this.#lastOverload = now;
    if (now - this.#lastMeasure < SETTLE_MS) return;
    if (lagging.length > 0) this.#shed(loads, lagging, now);
    else if (now - this.#lastOverload >= CALM_MS) this.#restore(loads, now);
  }

  #shed(loads: readonly Load[], lagging: Load[], now: number): void {
    this.#lastMeasure = now;
    if (!this.#shedsNonReference) {
      this.#shedsNonReference = true;
      return;
    }
    // A camera never gives way to a less important one, and among equals the one that lags gives way first.
    const ceiling = Math.max(...lagging.map((load) => load.importance));
    const rank = (load: Load) => Number(lagging.includes(load));
    const candidates = loads
      .filter((load) => load.mayThin && load.importance <= ceiling && !this.#account(load).keysOnly)
      .reverse()
      .sort((a, b) => a.importance - b.importance || rank(b) - rank(a));
    const relapsed = candidates.filter((load) => rank(load) && now - this.#account(load).restoredAt < PROBATION_MS);
    for (const load of (relapsed.length > 0 ? relapsed : candidates).slice(0, Math.ceil(lagging.length / 4))) {
      const account = this.#account(load);
      const relapse = now - account.restoredAt < PROBATION_MS;
      account.hold = relapse ? Math.min(account.hold * 2, LONGEST_HOLD_MS) : FIRST_HOLD_MS;
      account.heldUntil = now + account.hold;
      account.keysOnly = true;
    }
  }

  #restore(loads: readonly Load[], now: number): void {
    const thinned = loads.filter((load) => this.#account(load).keysOnly);
    if (thinned.length === 0) {
      if (now - this.#lastOverload >= 2 * CALM_MS) this.#shedsNonReference = false;
      return;
    }
    const highest = Math.max(...thinned.map((load) => load.importance));
    const due = thinned.filter((load) => load.importance === highest && now >= this.#account(load).heldUntil);
    for (const load of due.slice(0, Math.ceil(due.length / 8))) {
      Object.assign(this.#account(load), { keysOnly: false, smoothedLag: 0, restoredAt: now });
      this.#lastOverload = now;
    }
  }

  #account(load: Load): Account {
    let account = this.#accounts.get(load);
    if (!account) {
      account = { smoothedLag: 0, keysOnly: false, hold: FIRST_HOLD_MS, heldUntil: 0, restoredAt: -Infinity };
      this.#accounts.set(load, account);
    }
    return account;
  }
}
