/** Text from a stream must not reach a terminal as control codes. */
export const printable = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

/** Resolves once the bytes are out, so a slow reader holds the decoder back. */
export function print(data: string | Uint8Array): Promise<void> {
  return new Promise((resolve) => process.stdout.write(data, () => resolve()));
}

export function warn(message: string): void {
  process.stderr.write(`wavewall: ${printable(message)}\n`);
}

/** Lines of "name  value", lined up. */
export function table(rows: [string, string | number | undefined][]): string {
  const known = rows.filter(([, value]) => value !== undefined);
  const width = Math.max(...known.map(([name]) => name.length));
  return known.map(([name, value]) => `${name.padEnd(width)}  ${printable(String(value))}\n`).join('');
}
