import { GatewayApi } from '../../../gateway/client/gateway-api.ts';
import { transfer } from '../../../gateway/client/transfer.ts';
import { downloading, uploading } from '../../../protocol/files/client.ts';
import { startGuest } from '../../lab/support/guest.ts';
import { labIsUsable, startHost } from '../../lab/support/host.ts';
import { launchGateway } from '../../support/gateway.ts';
import { memoryMegabytes } from '../measure/processes.ts';
import { atMost, figure, type Scene } from './scene.ts';

const logon = { user: 'root', password: 'root' };
/** The lab's guest has only its memory to keep a file in, and a disc has no such limit. */
const BYTES = { guest: 200e6, disc: 5e9 };
const SAMPLE_MS = 100;

const zeros = (bytes: number) => [
  { path: 'zeros', file: { bytes, read: async (_: number, length: number) => Buffer.alloc(length) } },
];

/** By how much a gateway's memory grows, at its highest, while large files pass through it. */
export const files: Scene = {
  name: 'files',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    if (!labIsUsable()) return [figure('Files (needs the lab, and root)', Number.NaN, 'MB')];
    const host = await startHost();
    stage.defer(() => host.close());
    const guest = await startGuest(host, 'console');
    stage.defer(() => guest.close());
    const bare = await host.newVm('bare');
    await host.manage('startvm', bare, '--type', 'headless');

    async function measure(label: string, bytes: number, work: (api: GatewayApi) => Promise<unknown>) {
      const gateway = await launchGateway([], { env: host.env });
      stage.defer(() => gateway.close());
      const api = new GatewayApi(gateway.origin, gateway.token);
      await api.request('GET /api/machines');
      const memory = () => memoryMegabytes([gateway.pid], 'Rss');
      const [before, start] = [memory(), performance.now()];
      let highest = before;
      const timer = setInterval(() => {
        highest = Math.max(highest, memory());
      }, SAMPLE_MS);
      await work(api).finally(() => clearInterval(timer));
      const speed = bytes / 1000 / (performance.now() - start);
      await gateway.close();
      return [
        figure(`Files: ${bytes / 1e6} MB ${label} grow the gateway by`, highest - before, 'MB', atMost(50)),
        figure(`Files: ${label}, at`, speed, 'MB/s'),
      ];
    }
    const upload = (id: string, order) => (api: GatewayApi) =>
      transfer(api, id, 'upload', uploading(order), () => {});
    async function download(api: GatewayApi) {
      let fetched: Promise<void> | undefined;
      const save = (link: string) => {
        fetched = api
          .fetch('GET /api/downloads/:link', { link })
          .then(({ body }) => body.pipeTo(new WritableStream()));
        return fetched;
      };
      await transfer(api, guest.id, 'download', downloading(logon, '/tmp/zeros', save), () => {});
      await fetched;
    }

    return [
      ...(await measure(
        'into a guest',
        BYTES.guest,
        upload(guest.id, { logon, folder: '/tmp', sources: zeros(BYTES.guest) }),
      )),
      ...(await measure('out of it', BYTES.guest, download)),
      ...(await measure('onto a disc', BYTES.disc, upload(bare, { sources: zeros(BYTES.disc) }))),
    ];
  },
};
