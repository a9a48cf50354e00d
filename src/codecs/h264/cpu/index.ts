// The twins of the H.264 kernels. They run a plan in decoding order, not by its work lists.
import type { Plan, Twin } from '../../codec.ts';
import type { Picture } from '../../picture.ts';
import * as P from '../plan.ts';
import { isSeamless } from '../work-lists.ts';
import { Deblock } from './deblock.ts';
import { Inter } from './inter.ts';
import { Intra } from './intra.ts';
import { isIntra, Macroblock } from './macroblock.ts';
import { Residual } from './residual.ts';

class H264Twin implements Twin {
  private readonly mb = new Macroblock();
  private readonly residual = new Residual(this.mb);
  private readonly intra = new Intra(this.mb, this.residual);
  private readonly deblock = new Deblock(this.mb);
  private inter = new Inter(this.mb);

  reconstruct(plan: Plan, target: Picture, slots: readonly Picture[]): void {
    const { mb } = this;
    mb.beginPicture(plan, target, slots);
    if (this.inter.maxSample !== mb.maxSample) this.inter = new Inter(mb);
    this.inter.beginPicture();
    const deblocked = mb.words[P.PLAN_FILTERED + 1] !== 0;
    if (mb.structure === P.STRUCTURE_MBAFF) {
      for (let y = 0; y < mb.heightInMbs; y += 2) this.reconstructPairs(y);
      for (let y = 0; deblocked && y < mb.heightInMbs; y += 2) this.deblockPairs(y);
      return;
    }
    // Deblocking follows a row behind, while the samples are in the cache but intra prediction is done with them.
    for (let y = 0; y <= mb.heightInMbs; y++) {
      if (y < mb.heightInMbs) this.reconstructRow(y);
      if (deblocked && y > 0) this.deblockRow(y - 1);
    }
  }

  private reconstructRow(y: number): void {
    const { mb } = this;
    for (let x = 0; x < mb.widthInMbs; ) {
      mb.moveTo(x, y);
      if (mb.info & P.INFO_STILL) {
        x += this.inter.copyStillRun(mb.widthInMbs - x);
      } else {
        this.reconstructMacroblock();
        x++;
      }
    }
  }

  private reconstructPairs(y: number): void {
    for (let i = 0; i < 2 * this.mb.widthInMbs; i++) {
      this.mb.moveTo(i >> 1, y + (i & 1));
      if (this.mb.info & P.INFO_STILL) this.inter.copyStillRun(1);
      else this.reconstructMacroblock();
    }
  }

  private reconstructMacroblock(): void {
    const { residual } = this;
    const { info } = this.mb;
    if (isIntra(info)) {
      this.intra.reconstruct();
      return;
    }
    this.inter.predict();
    if ((info & P.INFO_KIND_MASK) === P.KIND_PLAIN || !residual.begin()) return;
    residual.addLuma();
    residual.addChroma();
  }

  private deblockRow(y: number): void {
    const { mb, deblock } = this;
    for (let x = 0; x < mb.widthInMbs; x++) {
      if (isSeamless(mb.words, mb.entryAt(x, y), x, y)) continue;
      mb.moveTo(x, y);
      deblock.filterMacroblock();
    }
  }

  private deblockPairs(y: number): void {
    for (let i = 0; i < 2 * this.mb.widthInMbs; i++) {
      this.mb.moveTo(i >> 1, y + (i & 1));
      this.deblock.filterMacroblock();
    }
  }
}

export function createTwin(): Twin {
  return new H264Twin();
}
