// Runs a script that imports the TypeScript source, under Node or under Deno.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { rolldown } from 'rolldown';
import { bundledWorkers, shaderText } from './plugins.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const VULKAN_DRIVERS = '/usr/share/vulkan/icd.d';

/** Keeps `import.meta` pointing at each file's own place, so that scripts still find their fixtures. */
const originalLocations = {
  name: 'wavewall:original-locations',
  transform(code, id) {
    const places = { url: pathToFileURL(id).href, dirname: dirname(id) };
    const placed = code.replace(/import\.meta\.(url|dirname)/g, (_, name) => JSON.stringify(places[name]));
    return placed === code ? null : placed;
  },
};

export const isPackage = (id) => /^(@|[a-z][\w.-]+(:|\/|$))/.test(id);

/** Bundles `script` into a new temporary folder, and returns the entry's path. */
export async function bundleScript(script, inputOptions = {}) {
  const cache = join(ROOT, 'node_modules/.cache/wavewall');
  mkdirSync(cache, { recursive: true });
  const dir = mkdtempSync(join(cache, 'run-'));
  process.on('exit', () => rmSync(dir, { recursive: true, force: true }));
  const bundle = await rolldown({
    input: { main: resolve(script) },
    platform: 'node',
    external: isPackage,
    // What a page loads on demand, a script may import directly.
    checks: { ineffectiveDynamicImport: false },
    ...inputOptions,
    plugins: [...(inputOptions.plugins ?? []), shaderText(), bundledWorkers({ inputOptions }), originalLocations],
  });
  await bundle.write({ dir, entryFileNames: '[name].mjs', chunkFileNames: '[name]-[hash].mjs' });
  await bundle.close();
  return join(dir, 'main.mjs');
}

/** Mesa's software Vulkan driver, if it is installed. */
export function findLavapipe() {
  const name = existsSync(VULKAN_DRIVERS) && readdirSync(VULKAN_DRIVERS).find((file) => file.startsWith('lvp_icd'));
  return name ? join(VULKAN_DRIVERS, name) : undefined;
}

function denoBinary() {
  const installed = join(ROOT, 'node_modules/deno', process.platform === 'win32' ? 'deno.exe' : 'deno');
  if (existsSync(installed)) return installed;
  const platforms = join(ROOT, 'node_modules/@deno');
  return join(platforms, readdirSync(platforms).sort()[0], 'deno');
}

/** The program, arguments and environment that run a bundled script. */
export function commandFor(entry, args, { deno = false, flags = [] } = {}) {
  if (!deno) return [process.execPath, [...flags, entry, ...args], process.env];
  const env = { XDG_RUNTIME_DIR: dirname(entry), DENO_NO_UPDATE_CHECK: '1', ...process.env };
  return [denoBinary(), ['run', '-A', '--unstable-webgpu', '--no-lock', ...flags, entry, ...args], env];
}

/** Takes `[--deno] [runtime flags] SCRIPT [arguments]`, and returns the exit status. */
export async function launch(argv, inputOptions) {
  const at = argv.findIndex((argument) => !argument.startsWith('-'));
  const flags = argv.slice(0, at).filter((flag) => flag !== '--deno');
  const entry = await bundleScript(argv[at], inputOptions);
  const [program, args, env] = commandFor(entry, argv.slice(at + 1), { deno: flags.length < at, flags });
  return spawnSync(program, args, { env, stdio: 'inherit' }).status ?? 1;
}
