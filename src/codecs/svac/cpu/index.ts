// Runs an SVAC plan with no GPU. Each stage has a file of the same name as its kernel in shaders/svac/.
import type { Plan, Twin } from '../../codec.ts';
import type { Picture, Samples } from '../../picture.ts';
import * as P from '../plan.ts';
import { applyAlf } from './alf.ts';
import { expandCells } from './cells.ts';
import { copyStillBlocks } from './copy.ts';
import { deblock } from './deblock.ts';
import { predictInter } from './inter.ts';
import { reconstructIntra } from './intra.ts';
import { addInterResiduals } from './residual.ts';
import { applySao } from './sao.ts';
import { Surface } from './surface.ts';
import { upsample } from './upsample.ts';

class SvacTwin implements Twin {
  private readonly surface = new Surface();
  private readonly base = new Surface();
  private cells = new Uint16Array(0);
  private spare: Samples = new Uint8Array(0);

  reconstruct(plan: Plan, target: Picture, slots: readonly Picture[]): void {
    // Signed, so that every word stays an integer to the compiler.
    const words = new Int32Array(plan.words.buffer, plan.words.byteOffset, plan.length);
    const stages = words[P.PLAN_STAGES];
    const { surface } = this;
    surface.bindTarget(target, words);
    if (stages & P.STAGE_UPSAMPLE) {
      this.base.bind(slots[words[P.PLAN_BASE_SLOT]], words[P.PLAN_BASE_SIZE]);
      upsample(words, surface, this.base);
      return;
    }
    copyStillBlocks(words, surface, slots);
    predictInter(words, surface, slots);
    addInterResiduals(words, surface);
    reconstructIntra(words, surface);
    if (stages & P.STAGE_DEBLOCK) {
      if (this.cells.length < target.y.length >> 6) this.cells = new Uint16Array(target.y.length >> 6);
      expandCells(words, surface, this.cells);
      deblock(words, surface, this.cells);
    }
    if (stages & P.STAGE_SAO) applySao(words, surface, this.copyOf(target.samples));
    if (stages & P.STAGE_ALF) applyAlf(words, surface, this.copyOf(target.samples));
  }

  private copyOf(samples: Samples): Samples {
    if (this.spare.length < samples.length || this.spare.BYTES_PER_ELEMENT !== samples.BYTES_PER_ELEMENT) {
      this.spare = samples.slice();
    } else {
      this.spare.set(samples);
    }
    return this.spare;
  }
}

export function createTwin(): Twin {
  return new SvacTwin();
}
