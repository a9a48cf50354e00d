#!/usr/bin/env node
import { run } from './run.ts';

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

const status = await run(process.argv.slice(2));
// Dawn keeps the process alive, so it is ended here, once the output has drained.
process.stderr.write('', () => process.stdout.write('', () => process.exit(status)));
