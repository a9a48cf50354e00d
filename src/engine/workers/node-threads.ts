/** Node's threads where there are no web workers; reached without an import, which a page's bundler would follow. */
export function nodeThreads(): typeof import('node:worker_threads') | undefined {
  return typeof Worker === 'undefined' ? globalThis.process?.getBuiltinModule?.('node:worker_threads') : undefined;
}
