const FIRST_DELAY_MS = 500;
const LONGEST_DELAY_MS = 15_000;
/** A link that lasted this long was healthy, so its loss starts the delays afresh. */
const HEALTHY_MS = 5000;

/** Doubling delays between attempts, spread so that a wall's cameras do not all call a recorder at once. */
export class Backoff {
  #ceiling = FIRST_DELAY_MS;

  /** Milliseconds to wait after an attempt that delivered data for `lastedMs`. */
  next(lastedMs: number, random = Math.random()): number {
    if (lastedMs >= HEALTHY_MS) this.#ceiling = FIRST_DELAY_MS;
    const delay = this.#ceiling * (0.5 + random / 2);
    this.#ceiling = Math.min(this.#ceiling * 2, LONGEST_DELAY_MS);
    return delay;
  }
}
