// Finds an MP4 file's index, at either end, and picks the way to read the file.
import { ClockedContainer } from '../clocked.ts';
import type { Container } from '../container.ts';
import { type ByteSource, readExactly } from '../sources/byte-source.ts';
import { checkBoxSize, LONG_HEADER_BYTES, missingIndex, readBoxHeader } from './boxes.ts';
import { IndexedMp4 } from './indexed.ts';
import { readMovie } from './movie.ts';
import { mp4Format } from './stream.ts';

const MAX_BOXES_BEFORE_INDEX = 4096;

export async function openMp4(source: ByteSource): Promise<Container> {
  const { size } = source;
  if (size === undefined) return new ClockedContainer(source, mp4Format());
  for (let offset = 0, count = 0; offset + 8 <= size && count < MAX_BOXES_BEFORE_INDEX; count++) {
    const header = readBoxHeader(await readExactly(source, offset, LONG_HEADER_BYTES), 0);
    if (!header) break;
    if (header.type === 'moof') return new ClockedContainer(source, mp4Format());
    if (header.type === 'moov') {
      const length = Math.min(header.size, size - offset) - header.headerBytes;
      checkBoxSize(length);
      const movie = readMovie(await readExactly(source, offset + header.headerBytes, length));
      return movie.fragmented ? new ClockedContainer(source, mp4Format(movie)) : new IndexedMp4(source, movie);
    }
    offset += header.size;
  }
  throw missingIndex();
}
