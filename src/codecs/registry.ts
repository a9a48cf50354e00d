// Where each codec's parts are. None is loaded until a stream needs it.
import type { SecurityGate, SecurityOptions } from '../security.ts';
import type { Codec, CodecName } from './codec.ts';
import type { KernelSet } from './kernels.ts';

interface CodecEntry {
  readonly title: string;
  /** Whether several workers can share one stream. */
  readonly hasLanes: boolean;
  inThread(): Promise<{ codec: Codec }>;
  /** Without `twins`, it may be a smaller script that only parses. */
  worker(twins: boolean): Promise<{ default: string }>;
  gpu(): Promise<{ kernels: KernelSet }>;
  gate?(options: SecurityOptions | undefined): Promise<SecurityGate>;
}

export const CODECS: Readonly<Record<CodecName, CodecEntry>> = {
  h264: {
    title: 'H.264',
    hasLanes: true,
    inThread: () => import('./h264/index.ts'),
    worker: (twins) => (twins ? import('./h264/worker.ts?bundled') : import('./h264/parser-worker.ts?bundled')),
    gpu: () => import('./h264/gpu.ts'),
  },
  avs: {
    title: 'AVS+',
    hasLanes: false,
    inThread: () => import('./avs/index.ts'),
    worker: () => import('./avs/worker.ts?bundled'),
    gpu: () => import('./avs/gpu.ts'),
  },
  svac: {
    title: 'SVAC',
    hasLanes: true,
    inThread: () => import('./svac/index.ts'),
    worker: () => import('./svac/worker.ts?bundled'),
    gpu: () => import('./svac/gpu.ts'),
    gate: async (options) => (await import('./svac/security/gate.ts')).createSecurityGate(options ?? {}),
  },
};
