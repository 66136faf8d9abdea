import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { GUESTS, prepareGuest } from './support/guest.ts';
import { LAB } from './support/host.ts';

if (process.getuid?.() !== 0) {
  console.error('The lab needs root on Debian, to install VirtualBox and to make namespaces. Use sudo.');
  process.exit(1);
}
execFileSync(fileURLToPath(new URL('./image/install', import.meta.url)), [LAB], { stdio: 'inherit' });
await Promise.all(Object.keys(GUESTS).map(prepareGuest));
