// The two import suffixes that the source uses, for Vite and Rolldown alike.
import { readFile } from 'node:fs/promises';
import { rolldown } from 'rolldown';

const asModule = (text) => ({ code: `export default ${JSON.stringify(text)};`, moduleType: 'js', map: null });

function suffixPlugin(suffix, matches, read) {
  return {
    name: `wavewall:${suffix}`,
    enforce: 'pre',
    async resolveId(id, importer) {
      if (!matches.test(id)) return null;
      const file = await this.resolve(id.slice(0, -suffix.length), importer);
      return file && file.id + suffix;
    },
    async load(id) {
      return matches.test(id) ? asModule(await read(id.slice(0, -suffix.length), this)) : null;
    },
  };
}

/** `x.wgsl?raw` is the shader's text. Vite has this built in; a release also drops comments and indentation. */
export function shaderText({ minify = false } = {}) {
  return suffixPlugin('?raw', /\.(wgsl|glsl)\?raw$/, async (file) => {
    const text = await readFile(file, 'utf8');
    return minify ? text.replace(/\/\/.*/g, '').replace(/\s*\n\s*/g, '\n') : text;
  });
}

/** `worker.ts?bundled` is that worker as one self-contained script, so no user's bundler has a worker file to find. */
export function bundledWorkers({ minify = false, inputOptions = {} } = {}) {
  return suffixPlugin('?bundled', /\?bundled$/, async (file, context) => {
    const bundle = await rolldown({ input: file, platform: 'neutral', ...inputOptions });
    const { output } = await bundle.generate({ format: 'iife', strict: true, minify, codeSplitting: false });
    await bundle.close();
    for (const id of output[0].moduleIds) if (!id.startsWith('\0')) context.addWatchFile(id);
    return output[0].code;
  });
}
