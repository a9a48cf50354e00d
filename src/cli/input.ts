import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { Source } from '../containers/media.ts';
import { WavewallError } from '../errors.ts';

const REASONS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOSPC: 'the disk is full',
};

/** A file system error in a few plain words. */
export function describeFileError(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ''] ?? message;
}

const asStream = (stream: Readable) => Readable.toWeb(stream) as ReadableStream<Uint8Array>;

/** A file, a pipe, a URL, or `-` for standard input. */
export async function openFile(path: string): Promise<Source> {
  if (/^(https?|wss?):\/\//.test(path)) return path;
  if (path === '-') return asStream(process.stdin);
  try {
    const file = await open(path);
    const stats = await file.stat();
    if (stats.isDirectory()) {
      await file.close();
      throw new Error(REASONS.EISDIR);
    }
    if (!stats.isFile()) return asStream(file.createReadStream());
    return {
      size: stats.size,
      async read(offset, length) {
        const bytes = new Uint8Array(Math.max(0, Math.min(length, stats.size - offset)));
        const { bytesRead } = await file.read(bytes, 0, bytes.length, offset);
        return bytes.subarray(0, bytesRead);
      },
      close: () => file.close(),
    };
  } catch (cause) {
    throw new WavewallError('source-failed', describeFileError(cause), { cause });
  }
}
