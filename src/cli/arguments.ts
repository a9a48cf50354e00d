import { parseArgs } from 'node:util';

export const USAGE = `wavewall: bit-exact H.264, AVS+ and SVAC decoding

  wavewall md5 [--engine E] FILE...         an MD5 for each frame, in display order
  wavewall decode [--engine E] FILE -o OUT  to .y4m, .yuv, .png, or - for Y4M on stdout
  wavewall probe [--json] FILE              container, codec, size, frames and metadata
  wavewall bench [--json] [--engine E] [--streams N] FILE
                                            what a frame costs the host and the GPU
  wavewall verify [--json] FILE --key FILE  which spans of a recording are signed and intact

  FILE may also be a URL, or - for stdin.
  --engine E   auto (the default), gpu (the WGSL kernels, never falling back) or cpu
  --key FILE   SVAC keys, or the camera's certificate or public key
  --frame N    the frame that goes in a .png, from 0 (the default)
  --workers N  parsing threads; 0 parses on the main thread

Exit status: 0; 1 when a file was damaged or refused; 2 for wrong usage.
`;

export class UsageError extends Error {}

const OPTIONS = {
  engine: { type: 'string' },
  output: { type: 'string', short: 'o' },
  json: { type: 'boolean' },
  streams: { type: 'string' },
  key: { type: 'string' },
  frame: { type: 'string' },
  workers: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

const ACCEPTED = {
  md5: ['engine', 'key', 'workers'],
  decode: ['engine', 'key', 'workers', 'output', 'frame'],
  probe: ['json', 'key'],
  bench: ['engine', 'key', 'workers', 'json', 'streams'],
  verify: ['json', 'key'],
} as const satisfies Record<string, (keyof typeof OPTIONS)[]>;

const MAX_STREAMS = 256;
const MAX_WORKERS = 64;

export interface Arguments {
  command: keyof typeof ACCEPTED;
  files: string[];
  engine: 'auto' | 'gpu' | 'cpu';
  json: boolean;
  output: string;
  streams: number;
  key: string | undefined;
  frame: number;
  workers: number | undefined;
}

function wholeNumber(name: string, text: string | undefined, least: number, most = Infinity): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new UsageError(`--${name} must be a whole number from ${least}${most < Infinity ? ` to ${most}` : ''}`);
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}

function checkOutput(output: string | undefined, frame: string | undefined): void {
  if (output === undefined) throw new UsageError('decode needs -o OUT');
  if (!/^-$|\.(y4m|yuv|png)$/i.test(output)) throw new UsageError('OUT must end in .y4m, .yuv or .png, or be -');
  if (frame !== undefined && !/\.png$/i.test(output)) throw new UsageError('--frame goes with a .png');
}

export function readArguments(args: string[]): Arguments | 'help' | 'version' {
  const { values, positionals } = parse(args);
  const [name, ...files] = positionals;
  if (values.help || name === 'help') return 'help';
  if (values.version) return 'version';
  if (name === undefined) throw new UsageError('give a command: md5, decode, probe, bench or verify');
  if (!Object.hasOwn(ACCEPTED, name)) throw new UsageError(`unknown command "${name}"`);
  const command = name as Arguments['command'];
  const stray = Object.keys(values).find((option) => !(ACCEPTED[command] as string[]).includes(option));
  if (stray) throw new UsageError(`${command} does not take --${stray}`);
  if (files.length === 0) throw new UsageError(`${command} needs a FILE`);
  if (files.length > 1 && command !== 'md5') throw new UsageError(`${command} takes one FILE`);
  const { engine = 'auto' } = values;
  if (engine !== 'auto' && engine !== 'gpu' && engine !== 'cpu')
    throw new UsageError('--engine must be auto, gpu or cpu');
  if (command === 'decode') checkOutput(values.output, values.frame);
  if (command === 'verify' && values.key === undefined) throw new UsageError('verify needs --key FILE');
  return {
    command,
    files,
    engine,
    json: values.json ?? false,
    output: values.output ?? '-',
    key: values.key,
    streams: wholeNumber('streams', values.streams, 1, MAX_STREAMS) ?? 1,
    frame: wholeNumber('frame', values.frame, 0) ?? 0,
    workers: wholeNumber('workers', values.workers, 0, MAX_WORKERS),
  };
}
