// A plan's lists while they grow, and their assembly into one buffer.
import { WavewallError } from '../../../errors.ts';
import { MAX_PLAN_BYTES } from '../../../limits.ts';
import type { Plan } from '../../codec.ts';
import {
  GROUP_LEVEL,
  GROUP_WORDS,
  LIST_COUNT,
  LIST_INTRA_GROUPS,
  LIST_INTRA_LEVELS,
  PLAN_HEADER_WORDS,
  PLAN_LISTS,
} from '../plan.ts';

/** Up to this many words, a loop copies a list for less than a view of it costs. */
const SHORT_LIST = 4096;

/** Where plans get their memory: a `PictureSink` is one. */
export interface PlanBuffers {
  planBuffer(words: number): Uint32Array<ArrayBuffer>;
}

function checkPlanSize(words: number): void {
  if (words * 4 > MAX_PLAN_BYTES) {
    throw new WavewallError('limit-exceeded', `a picture needs a plan of more than ${MAX_PLAN_BYTES >> 20} MiB`);
  }
}

export class WordList {
  words = new Int32Array(256);
  length = 0;

  /** Makes room for `count` more words, which may replace `words`. */
  reserve(count: number): void {
    if (this.length + count > this.words.length) this.grow(this.length + count);
  }

  /** Adds `count` words with stale contents, and returns where they start. */
  extend(count: number): number {
    this.reserve(count);
    this.length += count;
    return this.length - count;
  }

  private grow(needed: number): void {
    checkPlanSize(needed);
    const words = new Int32Array(Math.max(needed, this.words.length * 2));
    words.set(this.words);
    this.words = words;
  }
}

export function createLists(): WordList[] {
  return Array.from({ length: LIST_COUNT }, () => new WordList());
}

/** Leaves in `levels` the number of groups up to and including each level, then their total. */
function countLevels(groups: WordList, levels: WordList): void {
  let levelCount = 0;
  for (let at = GROUP_LEVEL; at < groups.length; at += GROUP_WORDS) {
    levelCount = Math.max(levelCount, groups.words[at] + 1);
  }
  levels.length = 0;
  levels.extend(levelCount + 1);
  const ends = levels.words.fill(0, 0, levels.length);
  for (let at = GROUP_LEVEL; at < groups.length; at += GROUP_WORDS) ends[groups.words[at]]++;
  for (let level = 1; level <= levelCount; level++) ends[level] += ends[level - 1];
}

/** A counting sort into `words` at `start`. It turns each level's end into its beginning. */
function placeGroups(groups: WordList, levels: WordList, words: Uint32Array, start: number): void {
  for (let at = groups.length - GROUP_WORDS; at >= 0; at -= GROUP_WORDS) {
    const to = start + --levels.words[groups.words[at + GROUP_LEVEL]] * GROUP_WORDS;
    for (let word = 0; word < GROUP_WORDS; word++) words[to + word] = groups.words[at + word];
  }
}

/** `header` holds the words before `PLAN_LISTS`. The groups may be in any order; the levels are derived from them. */
export function assemblePlan(header: ArrayLike<number>, lists: readonly WordList[], buffers: PlanBuffers): Plan {
  countLevels(lists[LIST_INTRA_GROUPS], lists[LIST_INTRA_LEVELS]);
  let length = PLAN_HEADER_WORDS;
  for (const list of lists) length += list.length;
  checkPlanSize(length);
  const words = buffers.planBuffer(length);
  words.set(header);
  let at = PLAN_HEADER_WORDS;
  for (let index = 0; index < LIST_COUNT; index++) {
    const list = lists[index];
    words[PLAN_LISTS + index] = at;
    if (index === LIST_INTRA_GROUPS) placeGroups(list, lists[LIST_INTRA_LEVELS], words, at);
    else if (list.length > SHORT_LIST) words.set(list.words.subarray(0, list.length), at);
    else for (let word = 0; word < list.length; word++) words[at + word] = list.words[word];
    at += list.length;
  }
  words[PLAN_LISTS + LIST_COUNT] = at;
  return { words, length };
}
