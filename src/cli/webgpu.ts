// WebGPU outside a browser: the runtime's own, or Dawn from the optional `webgpu` package.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { WavewallError } from '../errors.ts';

const DRIVER = 'vk_swiftshader_icd.json';
const BROWSER_FOLDERS = ['/usr/lib/chromium', '/usr/lib/chromium-browser', '/opt/google/chrome'];
const TAR_BLOCK = 512;
const RTLD_LAZY = 1;
const RTLD_NODELETE = 0x1000;

/** Unpacks the SwiftShader that comes with the test browser, once, into that package's own cache. */
function unpackSwiftShader(): string | undefined {
  let entry: string;
  try {
    entry = createRequire(import.meta.url).resolve('@sparticuz/chromium');
  } catch {
    return undefined;
  }
  const root = entry.slice(0, entry.lastIndexOf('chromium') + 'chromium'.length);
  const folder = join(root, '../../.cache/wavewall/swiftshader');
  if (existsSync(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  const tar = brotliDecompressSync(readFileSync(join(root, 'bin/swiftshader.tar.br')));
  for (let at = 0; tar[at]; ) {
    const name = tar.toString('latin1', at, tar.indexOf(0, at));
    const size = Number.parseInt(tar.toString('latin1', at + 124, at + 136), 8);
    if (size > 0) writeFileSync(join(staging, basename(name)), tar.subarray(at + TAR_BLOCK, at + TAR_BLOCK + size));
    at += TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));
  }
  try {
    renameSync(staging, folder);
  } catch {
    // Another process was quicker.
    rmSync(staging, { recursive: true });
  }
  return folder;
}

function findSoftwareDriver(): string | undefined {
  if (process.platform !== 'linux') return undefined;
  const folder = BROWSER_FOLDERS.find((each) => existsSync(join(each, DRIVER))) ?? unpackSwiftShader();
  return folder && join(folder, DRIVER);
}

/** Dawn asks for the Vulkan loader by name, and a bare system has none. One that is in the process already answers. */
function preloadLoader(folder: string): void {
  try {
    process.dlopen({ exports: {} }, join(folder, 'libvulkan.so.1'), RTLD_LAZY | RTLD_NODELETE);
  } catch {
    // It is no Node addon, so this always throws; but it stays loaded.
  }
}

/** Linux shows each GPU as a device file. With none, Dawn would only print warnings on its way to finding nothing. */
const mayHaveGpu = () => process.platform !== 'linux' || ['/dev/dri', '/dev/nvidiactl', '/dev/dxg'].some(existsSync);

/** Dawn stops working if its instance is collected. */
let instance: GPU | undefined;

/** With `software`, a machine that has no GPU gets a software adapter, if one is to be found. */
export async function findWebGpu(software: boolean): Promise<GPU> {
  const own = globalThis.navigator?.gpu;
  if (own) return own;
  if (instance) return instance;
  const configured = mayHaveGpu() || Boolean(process.env.VK_ICD_FILENAMES);
  if (!configured && !software) throw new WavewallError('no-gpu', 'this machine has no GPU');
  const dawn = await import('webgpu').catch((cause) => {
    throw new WavewallError('no-gpu', 'the gpu engine needs the "webgpu" package: npm install webgpu', { cause });
  });
  Object.assign(globalThis, dawn.globals);
  const connect = async () => {
    const gpu = dawn.create(['disable-dawn-features=timestamp_quantization']);
    if (await gpu.requestAdapter()) instance = gpu;
  };
  if (process.env.VK_ICD_FILENAMES) preloadLoader(dirname(process.env.VK_ICD_FILENAMES));
  if (configured) await connect();
  const driver = !instance && software && findSoftwareDriver();
  if (driver) {
    process.env.VK_ICD_FILENAMES = driver;
    preloadLoader(dirname(driver));
    await connect();
  }
  if (instance) return instance;
  throw new WavewallError('no-gpu', 'WebGPU found no adapter; for a software one, install Chromium or Chrome');
}
