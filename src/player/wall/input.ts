// What a viewer can do to a wall by pointer and by keyboard.
import { listenForZoom } from '../display/gestures.ts';
import type { Board } from './board.ts';
import type { Camera } from './camera.ts';
import { neighbour } from './layouts.ts';

/** CSS pixels that a pointer must move before a click becomes a drag. */
const DRAG_THRESHOLD = 6;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function listenToViewer(board: Board, signal: AbortSignal): void {
  const { stage, seating } = board;
  const { canvas, size } = stage;
  const cameraAt = (x: number, y: number) => seating.seats[board.seatAt(x, y)];
  let press: { camera: Camera; x: number; y: number; pointerId: number } | undefined;

  const endDrag = () => {
    if (board.drag) stage.invalidate();
    press = board.drag = undefined;
  };
  const onDown = (event: PointerEvent) => {
    if (event.button !== 0 || !event.isPrimary) return endDrag();
    const [x, y] = size.locate(event);
    const camera = cameraAt(x, y);
    board.select(camera);
    if (!camera || board.enlarged || camera.view.viewport.zoom > 1) return;
    press = { camera, x, y, pointerId: event.pointerId };
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  };
  const onMove = (event: PointerEvent) => {
    if (press?.pointerId !== event.pointerId) return;
    const [x, y] = size.locate(event);
    if (!board.drag && Math.hypot(x - press.x, y - press.y) < DRAG_THRESHOLD * size.scale) return;
    board.drag = { camera: press.camera, x, y };
    stage.invalidate();
  };
  const onUp = (event: PointerEvent) => {
    const from = board.drag ? seating.seats.indexOf(board.drag.camera) : -1;
    const to = board.seatAt(...size.locate(event));
    endDrag();
    if (from < 0 || to < 0 || from === to) return;
    seating.exchange(from, to);
    board.rearrange();
  };
  const onDoubleClick = (event: MouseEvent) => {
    board.enlarge(board.enlarged ? undefined : cameraAt(...size.locate(event)));
  };
  const onKey = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === 'Escape' && board.drag) endDrag();
    else if (!obeyKey(board, event.key, event.shiftKey)) return;
    event.preventDefault();
  };

  canvas.addEventListener('pointerdown', onDown, { signal });
  canvas.addEventListener('pointermove', onMove, { signal });
  canvas.addEventListener('pointerup', onUp, { signal });
  canvas.addEventListener('pointercancel', endDrag, { signal });
  canvas.addEventListener('dblclick', onDoubleClick, { signal });
  canvas.addEventListener('keydown', onKey, { signal });
  const zoomable = (x: number, y: number) => {
    const camera = cameraAt(x, y);
    return camera && (camera === board.enlarged || camera.view.viewport.zoom > 1) ? camera.view : undefined;
  };
  listenForZoom(stage, zoomable, signal);
}

/** False if the key means nothing here. */
function obeyKey(board: Board, key: string, shift: boolean): boolean {
  const { seating, enlarged, selected } = board;
  const view = enlarged?.view;
  if (key in ARROWS) {
    const [x, y] = ARROWS[key];
    if (view && view.viewport.zoom > 1) view.panBy((-x * view.cell.width) / 8, (-y * view.cell.height) / 8);
    else if (enlarged) enlargeNext(board, enlarged, x + y);
    else moveSelection(board, x, y, shift);
  } else if ((key === 'Enter' || key === ' ') && (enlarged || selected)) {
    board.enlarge(enlarged ? undefined : selected);
  } else if (key === 'Escape' && (enlarged || selected)) {
    if (enlarged) board.enlarge(undefined);
    else board.select(undefined);
  } else if ((key === 'PageDown' || key === 'PageUp') && seating.pages > 1 && !enlarged) {
    seating.page += key === 'PageDown' ? 1 : -1;
    board.rearrange();
  } else if (view && '+=-0'.includes(key)) {
    view.zoomTo(key === '0' ? 1 : view.viewport.zoom * (key === '-' ? 1 / Math.SQRT2 : Math.SQRT2));
  } else {
    return false;
  }
  return true;
}

function enlargeNext(board: Board, from: Camera, step: number): void {
  const cameras = board.seating.occupants;
  const next = cameras.at((cameras.indexOf(from) + step) % cameras.length);
  board.select(next);
  board.enlarge(next);
}

/** With `carry` the selected tile changes places with its neighbour. */
function moveSelection(board: Board, x: number, y: number, carry: boolean): void {
  const { seating, selected } = board;
  const { seats, first, grid } = seating;
  if (!selected || !board.cellOf(selected)) {
    board.select(seats.slice(first).find(Boolean));
    return;
  }
  const from = seats.indexOf(selected) - first;
  let [at, to] = [from, neighbour(grid, from, x, y)];
  if (carry) {
    seating.exchange(first + from, first + to);
    board.rearrange();
    return;
  }
  while (to !== at && !seats[first + to]) [at, to] = [to, neighbour(grid, to, x, y)];
  board.select(seats[first + to] ?? selected);
}
