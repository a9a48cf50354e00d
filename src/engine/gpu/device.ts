import { WavewallError } from '../../errors.ts';

export const SOFTWARE_ADAPTERS = /swiftshader|llvmpipe|lavapipe|software|basic render|warp/i;

export interface AdapterDescription {
  readonly name: string;
  /** It runs on the CPU, so its speed says nothing of a real GPU. */
  readonly software: boolean;
}

export function describeAdapter(info: GPUAdapterInfo | undefined): AdapterDescription {
  const parts = info ? [info.vendor, info.architecture, info.device, info.description] : [];
  const name = info?.description || parts.filter(Boolean).join(' ') || 'unnamed adapter';
  return { name, software: Boolean(info?.isFallbackAdapter) || SOFTWARE_ADAPTERS.test(parts.join(' ')) };
}

/** A device with the largest buffers that the adapter offers. */
export async function requestDevice(gpu: GPU | undefined): Promise<{ device: GPUDevice; adapter: AdapterDescription }> {
  if (!gpu) throw new WavewallError('no-gpu', 'WebGPU is not available here; a page needs https:// or localhost');
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new WavewallError('no-gpu', 'WebGPU found no adapter');
  const { maxStorageBufferBindingSize, maxBufferSize } = adapter.limits;
  const device = await adapter.requestDevice({
    label: 'wavewall',
    requiredLimits: { maxStorageBufferBindingSize, maxBufferSize },
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
  });
  return { device, adapter: describeAdapter(adapter.info) };
}
