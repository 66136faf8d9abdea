import { StandInHost } from '../../gateway/demo/stand-in/host.ts';
import { StandInWebService } from '../../gateway/demo/stand-in/web-service.ts';
import { localComputer } from '../../gateway/virtualbox/computer/local.ts';
import { desktopPicture } from './pictures.ts';
import { freePort } from './ports.ts';
import { startServer } from './server.ts';
import { serveAsVBoxManage } from './vboxmanage/program.ts';

const VM_SCREEN = { width: 640, height: 480 };

/** Each start of a VM's server shows another picture, which its `screen()` gives. */
function newHost() {
  let boots = 0;
  async function boot() {
    const server = await startServer({ monitors: [VM_SCREEN] });
    server.paint(desktopPicture(VM_SCREEN, ++boots));
    return server;
  }
  return new StandInHost({ boot, listFolder: localComputer().listFolder });
}

/** A stand-in host behind an executable at `path`. Add VMs with `host.register`; the caller closes it. */
export async function startVBoxManage(options) {
  const host = newHost();
  const program = await serveAsVBoxManage(host, options);
  const close = () => {
    program.close();
    return host.close();
  };
  return { host, program, path: program.path, via: program.path, close };
}

/** A stand-in host behind a web service; `via` has its address and credentials. The caller closes it. */
export async function startWebService() {
  const host = newHost();
  const service = new StandInWebService(host);
  const requests = [];
  service.requests.subscribe((request) => requests.push(request));
  const close = () => {
    service.close();
    return host.close();
  };
  return { host, service, requests, via: await service.listen(await freePort()), close };
}

/** Holds the host's long operations at 40%, until the returned function is called. */
export function holdProgress(host) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  host.pace = async (percent) => percent === 40 && released;
  return release;
}
