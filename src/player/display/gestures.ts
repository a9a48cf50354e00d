// Digital zoom by wheel or pinch, and panning by dragging.
import type { Stage } from './stage.ts';
import type { View } from './view.ts';

/** Wheel pixels that double the zoom. */
const WHEEL_DOUBLING = 400;
const LINE_PIXELS = 33;

/** `viewAt` gives the view under a point, if it may be zoomed. The listeners last until `signal` aborts. */
export function listenForZoom(
  { canvas, size }: Stage,
  viewAt: (x: number, y: number) => View | undefined,
  signal: AbortSignal,
): void {
  const pointers = new Map<number, [number, number]>();
  let held: View | undefined;

  const onWheel = (event: WheelEvent) => {
    const point = size.locate(event);
    const view = viewAt(...point);
    // A plain wheel scrolls the page until the viewer has shown an interest in the picture.
    if (!view || !(event.ctrlKey || view.viewport.zoom > 1 || canvas.matches(':focus, :fullscreen'))) return;
    if (view.viewport.zoom === 1 && event.deltaY >= 0 && !event.ctrlKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === 0 ? 1 : LINE_PIXELS) * (event.ctrlKey ? 3 : 1);
    view.zoomTo(view.viewport.zoom * 2 ** (-pixels / WHEEL_DOUBLING), ...point);
  };
  const onDown = (event: PointerEvent) => {
    const point = size.locate(event);
    if (pointers.size === 0) held = viewAt(...point);
    if (!held || event.button !== 0) return;
    pointers.set(event.pointerId, point);
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  };
  const onMove = (event: PointerEvent) => {
    const from = pointers.get(event.pointerId);
    if (!from || !held) return;
    const to = size.locate(event);
    pointers.set(event.pointerId, to);
    const other = [...pointers.values()].find((point) => point !== to);
    if (other) {
      const reach = ([x, y]: [number, number]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      held.zoomTo((held.viewport.zoom * reach(to)) / reach(from), (to[0] + other[0]) / 2, (to[1] + other[1]) / 2);
    }
    if (held.viewport.zoom > 1) held.panBy((to[0] - from[0]) / pointers.size, (to[1] - from[1]) / pointers.size);
  };
  const onUp = (event: PointerEvent) => pointers.delete(event.pointerId);
  // Fingers move the page unless they pinch, or the picture is zoomed.
  const onTouchMove = (event: TouchEvent) => {
    if (held && event.cancelable && (event.touches.length > 1 || held.viewport.zoom > 1)) event.preventDefault();
  };

  canvas.addEventListener('wheel', onWheel, { signal, passive: false });
  canvas.addEventListener('touchmove', onTouchMove, { signal, passive: false });
  canvas.addEventListener('pointerdown', onDown, { signal });
  canvas.addEventListener('pointermove', onMove, { signal });
  canvas.addEventListener('pointerup', onUp, { signal });
  canvas.addEventListener('pointercancel', onUp, { signal });
}
