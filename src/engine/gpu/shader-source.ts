// What the engine puts before every kernel: constants, tables and the way into the frame store.
import samples from '../../../shaders/common/samples.wgsl?raw';
import work from '../../../shaders/common/work.wgsl?raw';
import type { KernelSet } from '../../codecs/kernels.ts';
import type { PictureFormat } from '../../codecs/picture.ts';
import * as layout from './layout.ts';

const FIRST_BANK_BINDING = 4;

function declareConstants(constants: object): string {
  let text = '';
  for (const [name, value] of Object.entries(constants)) {
    if (!/^[A-Z][A-Z\d_]*$/.test(name)) continue;
    if (typeof value === 'boolean') text += `const ${name} = ${value};\n`;
    if (typeof value === 'number') text += `const ${name}: ${value < 0 ? 'i32' : 'u32'} = ${value};\n`;
  }
  return text;
}

function declareTables(tables: KernelSet['tables']): string {
  let text = '';
  let start = 0;
  for (const [name, { length }] of Object.entries(tables)) {
    text += `fn ${name}(index: u32) -> i32 { return tables[${start}u + min(index, ${length - 1}u)]; }\n`;
    start += length;
  }
  return text;
}

/** The contents of the buffer that `declareTables` reads. */
export function packTables(tables: KernelSet['tables']): Int32Array<ArrayBuffer> {
  return Int32Array.from([...Object.values(tables).flatMap((table) => Array.from(table)), 0]);
}

/** Loads read every bank and keep one word: a branch at each load makes kernels very slow to compile. */
function declareFrameStore(banks: number, bankShift: number): string {
  const at = banks === 1 ? 'address' : `address & ${2 ** bankShift - 1}u`;
  let bindings = '';
  let load = `bank0[${at}]`;
  let store = `{ bank0[${at}] = value; }`;
  for (let bank = 0; bank < banks; bank++) {
    bindings += `@group(0) @binding(${FIRST_BANK_BINDING + bank}) var<storage, read_write> bank${bank}: array<u32>;\n`;
    if (bank === 0) continue;
    const isHere = `(address >> ${bankShift}u) == ${bank}u`;
    load = `select(${load}, bank${bank}[select(0u, ${at}, ${isHere})], ${isHere})`;
    store = `{ if (${isHere}) { bank${bank}[${at}] = value; } else ${store} }`;
  }
  return `${bindings}fn loadWord(address: u32) -> u32 { return ${load}; }\nfn storeWord(address: u32, value: u32) ${store}\n`;
}

/** For the other kernels, `storePlanWord` is there only so that they can share source with these. */
function declarePlans(writable: boolean): string {
  const store = writable ? 'plans[work.plan + offset] = value;' : '';
  const binding = `@group(0) @binding(2) var<storage, ${writable ? 'read_write' : 'read'}> plans: array<u32>;`;
  return `${binding}\nfn storePlanWord(offset: u32, value: u32) { ${store} }\n`;
}

export function kernelPrelude(
  kernels: KernelSet,
  writesPlan: boolean,
  variant: number,
  format: PictureFormat,
  banks: number,
  bankShift: number,
): string {
  const constants = {
    ...kernels.constants(variant),
    ...layout,
    BIT_DEPTH: format.bitDepth,
    HAS_CHROMA: format.chroma !== '4:0:0',
    CHROMA_SHIFT_Y: format.chroma === '4:2:2' ? 0 : 1,
  };
  const buffers = declarePlans(writesPlan) + declareTables(kernels.tables) + declareFrameStore(banks, bankShift);
  return declareConstants(constants) + buffers + work + samples;
}
