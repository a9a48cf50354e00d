// Builds the package into dist/: the library and the command line as ES modules, and the types.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';
import { isPackage, ROOT } from './launch.js';
import { bundledWorkers, shaderText } from './plugins.js';

const dist = join(ROOT, 'dist');
rmSync(dist, { recursive: true, force: true });

const bundle = await rolldown({
  cwd: ROOT,
  input: { index: join(ROOT, 'src/index.ts'), cli: join(ROOT, 'src/cli/main.ts') },
  platform: 'neutral',
  external: isPackage,
  plugins: [shaderText({ minify: true }), bundledWorkers({ minify: true })],
});
await bundle.write({ dir: dist, chunkFileNames: 'chunks/[name]-[hash].js' });
await bundle.close();
chmodSync(join(dist, 'cli.js'), 0o755);

const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--outDir', join(dist, 'types')], {
  cwd: ROOT,
  stdio: 'inherit',
});
const entry = join(dist, 'types/index.d.ts');
writeFileSync(entry, `/// <reference types="@webgpu/types" />\n${readFileSync(entry, 'utf8')}`);
