// node scripts/run.js [--deno] [runtime flags] SCRIPT [arguments]
import { launch } from './launch.js';

process.exitCode = await launch(process.argv.slice(2));
