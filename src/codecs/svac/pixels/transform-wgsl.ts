// Unrolls the transform networks into WGSL, so that a line's values stay in registers on any compiler.
import {
  INVERSE_ADSTS,
  INVERSE_DCTS,
  type Network,
  STEP_BUTTERFLY,
  STEP_NEGATE,
  type Step,
} from './transform-networks.ts';

function stepSource({ kind, places, weights }: Step): string {
  const names = places.map((place) => `t${place}`);
  if (kind === STEP_NEGATE) return `${names[0]} = -${names[0]};`;
  const count = places.length;
  const result = (row: number) =>
    kind === STEP_BUTTERFLY
      ? `v.x ${row === 0 ? '+' : '-'} v.y`
      : `weigh${count}(v, vec${count}i(${weights.slice(row * count, (row + 1) * count)}))`;
  return `{ let v = vec${count}i(${names}); ${names.map((name, row) => `${name} = ${result(row)};`).join(' ')} }`;
}

function networkSource(name: string, network: Network | undefined): string {
  const sample = (index: number) => `tile[start + ${index}u * pitch]`;
  const body = network && [
    ...network.inputs.map((place, index) => `var t${place} = ${sample(index)};`),
    ...network.steps.map(stepSource),
    ...network.outputs.map((place, index) => `${sample(index)} = t${place};`),
  ];
  return `fn ${name}(start: u32, pitch: u32) {\n${body?.join('\n') ?? ''}\n}\n`;
}

/** What shaders/svac/residual.wgsl leaves to its host. There is no 32-point ADST, and no plan asks for one. */
export function transformSource(txSize: number): string {
  const functions =
    networkSource('inverseDct', INVERSE_DCTS[txSize]) + networkSource('inverseAdst', INVERSE_ADSTS[txSize]);
  return `const TX_SIZE = ${txSize}u;\n${functions}`;
}
