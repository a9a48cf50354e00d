// Which tile sits in which cell. A fixed layout keeps the gap that a tile leaves; `auto` closes it.
import { type Grid, gridOf, type Layout } from './layouts.ts';

export class Seating<T> {
  seats: (T | undefined)[] = [];
  grid: Grid;
  #layout: Layout;
  #page = 0;

  constructor(layout: Layout) {
    this.grid = gridOf(layout, 0);
    this.#layout = layout;
  }

  get layout(): Layout {
    return this.#layout;
  }

  set layout(layout: Layout) {
    const first = this.first;
    this.grid = gridOf(layout, this.seats.length);
    this.#layout = layout;
    this.#page = Math.floor(first / this.grid.cells.length);
    this.#tidy();
  }

  get pages(): number {
    return Math.max(1, Math.ceil(this.seats.length / this.grid.cells.length));
  }

  get page(): number {
    return this.#page;
  }

  set page(page: number) {
    this.#page = Math.max(0, Math.min(Math.floor(page), this.pages - 1));
  }

  /** The seat in the page's first cell. */
  get first(): number {
    return this.#page * this.grid.cells.length;
  }

  get occupants(): T[] {
    return this.seats.filter((seat) => seat !== undefined);
  }

  add(occupant: T, position?: number): void {
    const gap = [...this.seats, undefined].indexOf(undefined);
    this.seats[gap] = occupant;
    this.exchange(gap, position ?? gap);
  }

  remove(occupant: T): void {
    this.seats = this.seats.map((seat) => (seat === occupant ? undefined : seat));
    this.#tidy();
  }

  exchange(a: number, b: number): void {
    const { seats } = this;
    while (seats.length <= Math.max(a, b)) seats.push(undefined);
    [seats[a], seats[b]] = [seats[b], seats[a]];
    this.#tidy();
  }

  #tidy(): void {
    if (this.#layout === 'auto') this.seats = this.occupants;
    this.seats.length = this.seats.findLastIndex((seat) => seat !== undefined) + 1;
    this.grid = gridOf(this.#layout, this.seats.length);
    this.#page = Math.min(this.#page, this.pages - 1);
  }
}
