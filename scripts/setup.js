// Makes a fresh clone ready: installs when the lockfile is newer than node_modules, and builds.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = modified('node_modules/.package-lock.json') >= modified('package-lock.json');

// `npm ci` builds too, through the `prepare` script.
execSync(installed ? 'npm run build' : 'npm ci --include=dev --no-audit --no-fund', { stdio: 'inherit' });
