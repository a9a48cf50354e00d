// Compiles each kernel once for each variant that streams really use, and binds the buffers to it.
import type { KernelSet } from '../../codecs/kernels.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import type { FrameStore } from './frame-store.ts';
import { kernelPrelude, packTables } from './shader-source.ts';

/** One codec's kernels for one variant and sample format. */
export interface Program {
  readonly kernels: KernelSet;
  readonly variant: number;
  readonly format: PictureFormat;
  readonly pipelines: Map<string, GPUComputePipeline>;
}

interface CodecState {
  readonly programs: Program[];
  readonly tables: GPUBuffer;
  group?: GPUBindGroup;
  groupVersion?: number;
}

export class Pipelines {
  readonly #device: GPUDevice;
  readonly #store: FrameStore;
  readonly #codecs = new Map<KernelSet, CodecState>();
  #layout: { banks: number; group: GPUBindGroupLayout; pipeline: GPUPipelineLayout } | undefined;

  constructor(device: GPUDevice, store: FrameStore) {
    this.#device = device;
    this.#store = store;
  }

  program(kernels: KernelSet, variant: number, format: PictureFormat): Program {
    const { programs } = this.#stateOf(kernels);
    for (let index = 0; index < programs.length; index++) {
      const program = programs[index];
      const { chroma, bitDepth } = program.format;
      if (program.variant === variant && chroma === format.chroma && bitDepth === format.bitDepth) return program;
    }
    programs.push({ kernels, variant, format, pipelines: new Map() });
    return programs[programs.length - 1];
  }

  pipeline(program: Program, kernel: string): GPUComputePipeline {
    const { banks, pipeline: layout } = this.#currentLayout();
    let pipeline = program.pipelines.get(kernel);
    if (!pipeline) {
      const { kernels, variant, format } = program;
      const code =
        kernelPrelude(kernels, variant, format, banks, this.#store.bankShift) + kernels.sources(variant)[kernel];
      const module = this.#device.createShaderModule({ label: kernel, code });
      pipeline = this.#device.createComputePipeline({ label: kernel, layout, compute: { module, entryPoint: 'main' } });
      program.pipelines.set(kernel, pipeline);
    }
    return pipeline;
  }

  /** `version` must grow whenever `dispatches` or `plans` is a new buffer. */
  bindGroup(kernels: KernelSet, dispatches: GPUBuffer, plans: GPUBuffer, version: number): GPUBindGroup {
    const state = this.#stateOf(kernels);
    if (state.group && state.groupVersion === version + this.#store.version) return state.group;
    const storage = [plans, state.tables, ...this.#store.banks.map((bank) => bank.buffer)];
    const resources = [{ buffer: dispatches, size: 32 }, ...storage.map((buffer) => ({ buffer }))];
    state.groupVersion = version + this.#store.version;
    state.group = this.#device.createBindGroup({
      layout: this.#currentLayout().group,
      entries: resources.map((resource, binding) => ({ binding, resource })),
    });
    return state.group;
  }

  destroy(): void {
    for (const { tables } of this.#codecs.values()) tables.destroy();
  }

  #stateOf(kernels: KernelSet): CodecState {
    let state = this.#codecs.get(kernels);
    if (!state) {
      const contents = packTables(kernels.tables);
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
      state = { programs: [], tables: this.#device.createBuffer({ size: contents.byteLength, usage }) };
      this.#device.queue.writeBuffer(state.tables, 0, contents);
      this.#codecs.set(kernels, state);
    }
    return state;
  }

  #currentLayout() {
    const banks = this.#store.banks.length;
    if (this.#layout?.banks === banks) return this.#layout;
    for (const { programs } of this.#codecs.values()) for (const program of programs) program.pipelines.clear();
    const buffers: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      { type: 'read-only-storage' },
      { type: 'read-only-storage' },
      ...this.#store.banks.map(() => ({ type: 'storage' as const })),
    ];
    const group = this.#device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer })),
    });
    this.#layout = { banks, group, pipeline: this.#device.createPipelineLayout({ bindGroupLayouts: [group] }) };
    return this.#layout;
  }
}
