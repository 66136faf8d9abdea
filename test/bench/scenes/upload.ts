import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startHost, VBOXMANAGE } from '../../lab/support/host.ts';
import { BUILT_COMMAND, launchGateway } from '../../support/gateway.ts';
import { memoryMegabytes } from '../measure/processes.ts';
import { atMost, figure, type Scene } from './scene.ts';

const BYTES = 5 * 2 ** 30;
const ALLOWED_MB = 50;
const SAMPLE_MS = 50;

/** One large image from `vrdp-web vm upload`. It needs the lab, and 5 GB in the temporary folder. */
export const upload: Scene = {
  name: 'upload',
  group: 'limits',
  oursOnly: true,
  async run() {
    if (!existsSync(VBOXMANAGE)) return [];
    const host = await startHost();
    const [iso, library] = [join(host.home, 'large.iso'), join(host.home, 'isos')];
    mkdirSync(library);
    const gateway = await launchGateway(['--iso-dir', library], { env: host.env });
    try {
      writeFileSync(join(host.home, 'content'), '');
      await host.run('xorriso', '-as', 'mkisofs', '-quiet', '-o', iso, join(host.home, 'content'));
      truncateSync(iso, BYTES);
      await gateway.fetch('/api/machines');

      // From before the first upload, so that loading its code counts too.
      const resident = () => memoryMegabytes([gateway.pid], 'Rss');
      const before = resident();
      let most = before;
      const timer = setInterval(() => {
        most = Math.max(most, resident());
      }, SAMPLE_MS);
      const env = { ...process.env, VRDP_WEB_URL: gateway.origin, VRDP_WEB_TOKEN: gateway.token };
      const began = performance.now();
      const command = spawn(process.execPath, [BUILT_COMMAND, 'vm', 'upload', iso], { env, stdio: 'ignore' });
      await once(command, 'exit').finally(() => clearInterval(timer));
      const seconds = (performance.now() - began) / 1000;
      if (statSync(join(library, 'large.iso')).size !== BYTES) throw new Error('The upload is not whole.');
      return [
        figure("Upload of 5 GB: the gateway's growth at its peak", most - before, 'MB', atMost(ALLOWED_MB)),
        figure('Upload of 5 GB: speed over loopback', BYTES / 1e6 / seconds, 'MB/s'),
      ];
    } finally {
      await gateway.close();
      await host.close();
    }
  },
};
