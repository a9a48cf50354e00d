import { afterEach, expect, test, vi } from 'vitest';
import { Feed } from '../../src/player/core/feed.ts';

// A camera that opens and then says nothing, as when its cable is pulled.
const openSilent = async () => ({
  container: 'flv',
  live: true,
  take() {},
  read: () => new Promise(() => {}),
  close() {},
});

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

test('a silent link is called again after ten seconds, however long the page was frozen', async () => {
  vi.useFakeTimers();
  const listener = { onOpen: vi.fn(), onDrop: vi.fn(), wantsMore: () => true };
  const feed = new Feed('ws://camera.invalid/', {}, openSilent, listener);
  await vi.advanceTimersByTimeAsync(1000);
  vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 60_000);
  await vi.advanceTimersByTimeAsync(9000);
  expect(listener.onDrop).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1500);
  expect(listener.onDrop).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ code: 'source-failed' }), true);
  expect(listener.onOpen).toHaveBeenCalledTimes(2);
  feed.close();
  expect(vi.getTimerCount()).toBe(0);
});
