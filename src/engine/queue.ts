/** First in, first out. An array that is emptied for every frame would allocate anew each time it is filled. */
export class Queue<Item> {
  length = 0;
  /** A ring whose size is a power of two. */
  #items: (Item | undefined)[] = new Array(8).fill(undefined);
  #head = 0;

  get first(): Item | undefined {
    return this.#items[this.#head];
  }

  push(item: Item): void {
    if (this.length === this.#items.length) {
      this.#items = [...this.toArray(), ...new Array(this.length).fill(undefined)];
      this.#head = 0;
    }
    this.#items[(this.#head + this.length++) & (this.#items.length - 1)] = item;
  }

  shift(): Item | undefined {
    const item = this.first;
    if (this.length === 0) return undefined;
    this.#items[this.#head] = undefined;
    this.#head = (this.#head + 1) & (this.#items.length - 1);
    this.length--;
    return item;
  }

  toArray(): Item[] {
    return Array.from(
      { length: this.length },
      (_, at) => this.#items[(this.#head + at) & (this.#items.length - 1)] as Item,
    );
  }

  /** Empties it, and returns what it held. */
  drain(): Item[] {
    return Array.from({ length: this.length }, () => this.shift() as Item);
  }
}
