const MAX_SIDE = 8192;

/**
 * Keeps a canvas's pixels one to one with the screen's. A canvas normally takes its size on the page from its pixel
 * count, which would feed back, so its size on the page is pinned as a `<video>`'s is: by CSS, else by its attributes,
 * else by the picture.
 */
export class CanvasSize {
  /** Device pixels to a CSS pixel. */
  scale = 1;
  /** The size that the canvas should have; `apply` gives it. */
  width: number;
  height: number;
  readonly #canvas: HTMLCanvasElement;
  readonly #observer: ResizeObserver;
  readonly #followsPicture: boolean;
  readonly #restore: () => void;
  #natural = '';

  constructor(canvas: HTMLCanvasElement) {
    const { width, height, style } = canvas;
    const { contain, containIntrinsicSize, aspectRatio } = style;
    const attributes = ['width', 'height'].map((name) => [name, canvas.getAttribute(name)] as const);
    this.#canvas = canvas;
    this.width = width;
    this.height = height;
    this.#followsPicture = attributes.every(([, value]) => value === null);
    this.#restore = () => {
      Object.assign(style, { contain, containIntrinsicSize, aspectRatio });
      for (const [name, value] of attributes) {
        if (value === null) canvas.removeAttribute(name);
        else canvas.setAttribute(name, value);
      }
    };
    style.contain = 'size';
    this.#pin(width, height);
    this.#observer = new ResizeObserver(([entry]) => this.#measure(entry));
    try {
      this.#observer.observe(canvas, { box: 'device-pixel-content-box' });
    } catch {
      this.#observer.observe(canvas);
    }
  }

  /** The picture's size, for a canvas that has none of its own. */
  suggest(width: number, height: number): void {
    if (this.#followsPicture) this.#pin(width, height);
  }

  /** Resizing clears a canvas, so it is done just before drawing. True if the size changed. */
  apply(): boolean {
    const canvas = this.#canvas;
    if (canvas.width === this.width && canvas.height === this.height) return false;
    canvas.width = this.width;
    canvas.height = this.height;
    return true;
  }

  /** Where a pointer is, in the canvas's pixels. */
  locate({ clientX, clientY }: { clientX: number; clientY: number }): [number, number] {
    const box = this.#canvas.getBoundingClientRect();
    return [((clientX - box.left) * this.width) / box.width, ((clientY - box.top) * this.height) / box.height];
  }

  close(): void {
    this.#observer.disconnect();
    this.#restore();
  }

  #pin(width: number, height: number): void {
    const natural = `${width}px ${height}px`;
    if (natural === this.#natural) return;
    const { style } = this.#canvas;
    const ownRatio = style.aspectRatio === '' ? getComputedStyle(this.#canvas).aspectRatio : style.aspectRatio;
    const pinned = this.#natural.replaceAll('px', '').replace(' ', ' / ');
    if (/^(auto|$)/.test(ownRatio) || ownRatio === pinned) style.aspectRatio = `${width} / ${height}`;
    style.containIntrinsicSize = this.#natural = natural;
    if (!this.#canvas.isConnected) [this.width, this.height] = [width, height];
  }

  #measure({ contentRect, devicePixelContentBoxSize }: ResizeObserverEntry): void {
    if (contentRect.width < 1 || contentRect.height < 1) return;
    let width = contentRect.width * devicePixelRatio;
    let height = contentRect.height * devicePixelRatio;
    const exact = devicePixelContentBoxSize?.[0];
    // An emulated screen reports the real one's pixels here.
    if (exact && Math.abs(exact.inlineSize - width) < 2) [width, height] = [exact.inlineSize, exact.blockSize];
    const shrink = Math.min(1, MAX_SIDE / Math.max(width, height));
    this.width = Math.max(1, Math.round(width * shrink));
    this.height = Math.max(1, Math.round(height * shrink));
    this.scale = this.width / contentRect.width;
  }
}
