// The command line, from arguments to exit status.
import { version } from '../../package.json';
import { asWavewallError } from '../errors.ts';
import type { SecurityOptions } from '../security.ts';
import { type Arguments, readArguments, USAGE, UsageError } from './arguments.ts';
import { bench } from './bench.ts';
import { decodeToFile } from './decode.ts';
import { acquireNodeEngine } from './engine.ts';
import { md5 } from './md5.ts';
import { print, warn } from './output.ts';
import { probe } from './probe.ts';

async function eachFile(files: string[], action: (file: string) => Promise<number>): Promise<number> {
  let status = 0;
  for (const file of files) {
    const result = await action(file).catch((error) => {
      warn(`${file}: ${asWavewallError(error).message}`);
      return 1;
    });
    status = Math.max(status, result);
  }
  return status;
}

async function runCommand(options: Arguments): Promise<number> {
  const { command, files, json, key } = options;
  const security: SecurityOptions | undefined =
    key === undefined ? undefined : await (await import('./keys.ts')).readKeyFile(key);
  if (command === 'probe') return eachFile(files, (file) => probe(file, security, json));
  if (command === 'verify') {
    const { verify } = await import('./verify.ts');
    return eachFile(files, (file) => verify(file, security ?? {}, { json }));
  }
  const engine = await acquireNodeEngine({ engine: options.engine, workers: options.workers });
  const action = { md5, decode: decodeToFile, bench }[command];
  try {
    return await eachFile(files, (file) => action(file, engine, security, options));
  } finally {
    engine.release();
  }
}

export async function run(args: string[]): Promise<number> {
  try {
    const options = readArguments(args);
    if (typeof options === 'object') return await runCommand(options);
    await print(options === 'help' ? USAGE : `${version}\n`);
    return 0;
  } catch (error) {
    const isUsage = error instanceof UsageError;
    warn(isUsage ? `${error.message} (see wavewall --help)` : asWavewallError(error).message);
    return isUsage ? 2 : 1;
  }
}
