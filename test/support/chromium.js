// Chromium on Linux: Debian's where it is installed, or else the one from npm, which needs no system install.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');
const DEBIAN_SHELL = '/usr/lib/chromium/chromium-headless-shell';
const UNPACK = "import('@sparticuz/chromium').then((module) => module.default.executablePath())";
const OWN_FONTS =
  '<fontconfig><dir prefix="relative">fonts</dir><cachedir prefix="xdg">fontconfig</cachedir></fontconfig>';

/** The package writes straight to the name that it later looks for, so a second process would run half a program. */
function unpack(folder) {
  mkdirSync(dirname(folder), { recursive: true });
  const staging = mkdtempSync(`${folder}-`);
  // With AWS_EXECUTION_ENV, it also unpacks the system libraries that a bare Linux lacks.
  const env = { ...process.env, TMPDIR: staging, AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs20.x' };
  try {
    execFileSync(process.execPath, ['-e', UNPACK], { cwd: ROOT, env });
    writeFileSync(join(staging, 'fonts/fonts.conf'), OWN_FONTS);
    renameSync(staging, folder);
  } catch (error) {
    rmSync(staging, { recursive: true });
    // Another process may have been quicker.
    if (!existsSync(folder)) throw error;
  }
}

/** Puppeteer's options for it. */
export function linuxChromium() {
  if (existsSync(DEBIAN_SHELL)) return { executablePath: DEBIAN_SHELL, headless: 'shell' };
  const folder = join(ROOT, 'node_modules/.cache/wavewall/chromium');
  if (!existsSync(folder)) unpack(folder);
  const LD_LIBRARY_PATH = [join(folder, 'al2023/lib'), process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter);
  // The machine's own fonts, where it has any, include Chinese.
  const hasFonts = existsSync('/etc/fonts/fonts.conf') && existsSync('/usr/share/fonts');
  const FONTCONFIG_PATH = hasFonts ? '/etc/fonts' : join(folder, 'fonts');
  return {
    executablePath: join(folder, 'chromium'),
    headless: 'shell',
    env: { FONTCONFIG_PATH, ...process.env, LD_LIBRARY_PATH },
  };
}
