let rosters = 0;

/** The tiles as a list inside the canvas, where a screen reader finds it and nobody sees it. */
export class Roster {
  readonly #canvas: HTMLCanvasElement;
  readonly #id = `wavewall-${++rosters}`;
  readonly #interactive: boolean;
  readonly #items: HTMLElement[] = [];
  /** The attributes that the page had not set, and that are therefore ours. */
  readonly #ours: Set<string>;

  constructor(canvas: HTMLCanvasElement, interactive: boolean) {
    const names = ['role', 'tabindex', 'aria-label', 'aria-activedescendant'];
    this.#canvas = canvas;
    this.#interactive = interactive;
    this.#ours = new Set(names.filter((name) => !canvas.hasAttribute(name)));
    this.#set('role', interactive ? 'listbox' : 'list');
    if (interactive) this.#set('tabindex', '0');
  }

  show(name: string, entries: { text: string; selected: boolean }[]): void {
    const items = this.#items;
    for (const item of items.splice(entries.length)) item.remove();
    entries.forEach(({ text, selected }, index) => {
      items[index] ??= this.#createItem(index);
      const item = items[index];
      if (item.textContent !== text) item.textContent = text;
      if (this.#interactive && item.ariaSelected !== String(selected)) item.ariaSelected = String(selected);
    });
    if (!this.#interactive) return;
    this.#set('aria-label', name);
    this.#set('aria-activedescendant', items[entries.findIndex((entry) => entry.selected)]?.id ?? '');
  }

  close(): void {
    for (const item of this.#items.splice(0)) item.remove();
    for (const name of this.#ours) this.#canvas.removeAttribute(name);
    this.#ours.clear();
  }

  #createItem(index: number): HTMLElement {
    const item = document.createElement('div');
    item.id = `${this.#id}-${index}`;
    item.role = this.#interactive ? 'option' : 'listitem';
    return this.#canvas.appendChild(item);
  }

  #set(name: string, value: string): void {
    if (this.#ours.has(name) && this.#canvas.getAttribute(name) !== value) this.#canvas.setAttribute(name, value);
  }
}
