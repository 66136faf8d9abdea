import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { provideSystemPackages } from '../support/system-packages.ts';
import { GUESTS, prepareGuest } from './support/guest.ts';
import { LAB } from './support/host.ts';

if (process.getuid?.() !== 0) {
  console.error('The lab needs root on Debian, to install VirtualBox and to make namespaces. Use sudo.');
  process.exit(1);
}
execFileSync(fileURLToPath(new URL('./image/install', import.meta.url)), [LAB], { stdio: 'inherit' });
provideSystemPackages();
await Promise.all(Object.keys(GUESTS).map(prepareGuest));
