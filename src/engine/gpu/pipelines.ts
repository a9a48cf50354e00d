// Compiles each kernel once for each variant that streams really use, and binds the buffers to it.
import type { KernelSet } from '../../codecs/kernels.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import type { FrameStore } from './frame-store.ts';
import { dispatchBytes, recordsBytes } from './layout.ts';
import { kernelPrelude, packTables } from './shader-source.ts';

/** One codec's kernels for one variant and sample format. */
export interface Program {
  readonly kernels: KernelSet;
  readonly variant: number;
  readonly format: PictureFormat;
  readonly compiled: Map<string, Kernel>;
}

export interface Kernel {
  readonly pipeline: GPUComputePipeline;
  readonly binding: Binding;
}

/** A layout, and its bind group for the buffers of one version. */
interface Binding {
  readonly layout: GPUBindGroupLayout;
  readonly tables: GPUBuffer;
  group?: GPUBindGroup;
  version?: number;
}

interface CodecState {
  readonly programs: Program[];
  readonly tables: GPUBuffer;
  /** For the kernels that read the plans, and for those that write them too. */
  bindings: Binding[];
}

export class Pipelines {
  readonly #device: GPUDevice;
  readonly #store: FrameStore;
  readonly #codecs = new Map<KernelSet, CodecState>();
  #banks = 0;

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
    programs.push({ kernels, variant, format, compiled: new Map() });
    return programs[programs.length - 1];
  }

  kernel(program: Program, name: string): Kernel {
    if (this.#banks !== this.#store.banks.length) this.#forgetLayouts();
    return program.compiled.get(name) ?? this.#compile(program, name);
  }

  /** `version` must grow whenever `parameters` or `plans` is a new buffer. */
  bindGroup({ binding }: Kernel, parameters: GPUBuffer, plans: GPUBuffer, version: number): GPUBindGroup {
    if (binding.group && binding.version === version + this.#store.version) return binding.group;
    const storage = [plans, binding.tables, ...this.#store.banks.map((bank) => bank.buffer)];
    // No closure may capture an argument: its context would be allocated for every dispatch.
    const uniform = [
      { buffer: parameters, size: dispatchBytes },
      { buffer: parameters, size: recordsBytes },
    ];
    const resources = [...uniform, ...storage.map((buffer) => ({ buffer }))];
    binding.version = version + this.#store.version;
    binding.group = this.#device.createBindGroup({
      layout: binding.layout,
      entries: resources.map((resource, index) => ({ binding: index, resource })),
    });
    return binding.group;
  }

  destroy(): void {
    for (const { tables } of this.#codecs.values()) tables.destroy();
  }

  #stateOf(kernels: KernelSet): CodecState {
    let state = this.#codecs.get(kernels);
    if (!state) {
      const contents = packTables(kernels.tables);
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST;
      state = { programs: [], bindings: [], tables: this.#device.createBuffer({ size: contents.byteLength, usage }) };
      this.#device.queue.writeBuffer(state.tables, 0, contents);
      this.#codecs.set(kernels, state);
    }
    return state;
  }

  #compile({ kernels, variant, format, compiled }: Program, label: string): Kernel {
    const device = this.#device;
    const writesPlan = kernels.planWriters?.includes(label) ?? false;
    const { bindings, tables } = this.#stateOf(kernels);
    bindings[Number(writesPlan)] ??= { layout: this.#createLayout(writesPlan), tables };
    const binding = bindings[Number(writesPlan)];
    const prelude = kernelPrelude(kernels, writesPlan, variant, format, this.#banks, this.#store.bankShift);
    const module = device.createShaderModule({ label, code: prelude + kernels.sources(variant)[label] });
    const layout = device.createPipelineLayout({ bindGroupLayouts: [binding.layout] });
    const pipeline = device.createComputePipeline({ label, layout, compute: { module, entryPoint: 'main' } });
    const kernel = { pipeline, binding };
    compiled.set(label, kernel);
    return kernel;
  }

  #createLayout(writesPlan: boolean): GPUBindGroupLayout {
    const buffers: GPUBufferBindingLayout[] = [
      { type: 'uniform', hasDynamicOffset: true },
      { type: 'uniform' },
      { type: writesPlan ? 'storage' : 'read-only-storage' },
      { type: 'read-only-storage' },
      ...this.#store.banks.map(() => ({ type: 'storage' as const })),
    ];
    return this.#device.createBindGroupLayout({
      entries: buffers.map((buffer, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, buffer })),
    });
  }

  /** The store has another bank, which every kernel must bind. */
  #forgetLayouts(): void {
    this.#banks = this.#store.banks.length;
    for (const state of this.#codecs.values()) {
      state.bindings = [];
      for (const program of state.programs) program.compiled.clear();
    }
  }
}
