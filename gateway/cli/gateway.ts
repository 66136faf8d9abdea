import type { AddressInfo } from 'node:net';
import type { Logger } from 'pino';
import { Lifetime } from '../../protocol/events/lifetime.ts';
import { repeat } from '../base/repeat.ts';
import { EncoderPool } from '../channels/picture/encoder-threads.ts';
import { UsbLinks } from '../channels/usb/links.ts';
import { addUsbRoutes, authenticateUsbLinks } from '../channels/usb/routes.ts';
import type { Settings } from '../config/settings.ts';
import { Access } from '../core/access/access.ts';
import { AccessChanges } from '../core/access/changes.ts';
import { Passes } from '../core/access/passes.ts';
import { Audit } from '../core/audit/audit.ts';
import { keepPruningAudit, reportingClock } from '../core/audit/retention.ts';
import { addAuditRoutes } from '../core/audit/routes.ts';
import { holdOnDemand, orphanTest } from '../core/cluster/machines.ts';
import { Consoles } from '../core/consoles/consoles.ts';
import { addConsoleRoute } from '../core/consoles/routes.ts';
import { ServerCertificate } from '../core/http/certificate.ts';
import { Departure } from '../core/http/departure.ts';
import { limitCallers } from '../core/http/limits.ts';
import { describeApi } from '../core/http/openapi.ts';
import { addPageRoutes } from '../core/http/page.ts';
import { addReadinessRoute } from '../core/http/readiness.ts';
import { logRequests } from '../core/http/request-log.ts';
import { createHttpServer } from '../core/http/server.ts';
import { Catalog } from '../core/machines/catalog.ts';
import { addMachineRoutes } from '../core/machines/routes.ts';
import { fixedTargets } from '../core/machines/targets.ts';
import { addTaskRoutes } from '../core/tasks/routes.ts';
import { Tasks } from '../core/tasks/tasks.ts';
import { keepListedMachines } from '../services/accounts/listed-machines.ts';
import { addMachinePasswordRoutes } from '../services/accounts/routes/machine-passwords.ts';
import { accountService } from '../services/accounts/service.ts';
import { addEmbeddedFiles } from '../services/embedding/files.ts';
import { addRdpWebRoute } from '../services/embedding/rdpweb.ts';
import { TicketHolders } from '../services/embedding/ticket-holders.ts';
import { addTicketRoutes } from '../services/embedding/ticket-routes.ts';
import { Tickets } from '../services/embedding/tickets.ts';
import { LiveSessions } from '../services/live-sessions/live-sessions.ts';
import { addLiveSessionRoutes } from '../services/live-sessions/routes.ts';
import { addMetricsRoute, authenticateScraper } from '../services/metrics/metrics.ts';
import { Library } from '../services/recording/library.ts';
import { RecordingRequests } from '../services/recording/requests.ts';
import { addRecordingRoutes } from '../services/recording/routes.ts';
import { addScriptRoutes } from '../services/scripts/routes.ts';
import { addSerialRoutes } from '../services/serial/routes.ts';
import { SerialConsoles } from '../services/serial/serial-consoles.ts';
import { Invitations } from '../services/sharing/invitations.ts';
import { addInviterRoutes } from '../services/sharing/inviter-routes.ts';
import { addPeopleRoute } from '../services/sharing/people-route.ts';
import { Rooms } from '../services/sharing/rooms.ts';
import { addVisitorRoutes } from '../services/sharing/visitor-routes.ts';
import { Visitors } from '../services/sharing/visitors.ts';
import { addWebhookRoutes } from '../services/webhooks/routes.ts';
import { KnownServers } from '../sources/known-servers.ts';
import { MachinePasswords } from '../store/machine-passwords.ts';
import { addCreationRoutes } from '../virtualbox/creation/routes.ts';
import { addEventRoutes } from '../virtualbox/events/routes.ts';
import { addFileRoutes } from '../virtualbox/files/routes.ts';
import { addLibraryRoutes } from '../virtualbox/library/routes.ts';
import { addLogRoutes } from '../virtualbox/logs/routes.ts';
import { addClipboardRoute } from '../virtualbox/routes/clipboard.ts';
import { addDisplayRoutes } from '../virtualbox/routes/display.ts';
import { addGuestReportRoute } from '../virtualbox/routes/guest-report.ts';
import { addPasswordRoutes } from '../virtualbox/routes/passwords.ts';
import { addSettingsRoutes } from '../virtualbox/routes/settings.ts';
import { addSnapshotRoutes } from '../virtualbox/routes/snapshots.ts';
import { addStorageRoutes } from '../virtualbox/routes/storage.ts';
import { addVmRoutes } from '../virtualbox/routes/vms.ts';
import { addUsageRoutes } from '../virtualbox/usage/routes.ts';
import { equipConsoles } from './console-parts.ts';
import { openDataFolder } from './data/open.ts';
import { machineForgetter } from './forget-machine.ts';
import { joinCluster } from './join-cluster.ts';
import { watchHosts } from './watch-hosts.ts';

const SWEEP_INTERVAL_MS = 30_000;

export type RunningGateway = Awaited<ReturnType<typeof startGateway>>;

/** The one place where a gateway is put together. `parts` is for tests to look inside. */
export async function startGateway(settings: Settings, log: Logger) {
  const lifetime = new Lifetime();
  const certificate = settings.tls && new ServerCertificate(settings.tls, log);
  const { store, vault, pins, coordination } = await openDataFolder(settings, log);
  const audit = new Audit(store, log);
  const http = await createHttpServer(settings, log, certificate);
  const departure = new Departure(http);
  const encoders = new EncoderPool();
  const close = async () => {
    await departure.finishRequests();
    // Viewers hear why before their consoles end, which releases the keys that they hold.
    const socketsClosed = departure.closeSockets();
    lifetime.end();
    await socketsClosed;
    await Promise.all([http.close(), encoders.close()]);
    await audit.close();
    await coordination.close();
    await store.destroy();
  };

  try {
    certificate?.follow(lifetime);
    const clock = reportingClock({ store, audit, log });
    keepPruningAudit({ store, audit, log }, () => clock.expiry(settings.accounts.auditDays), lifetime);
    const passwords = new MachinePasswords(store, vault);
    const knownServers = new KnownServers({ pins, log });
    const machines = new Catalog();

    const cluster = await joinCluster({ http, coordination, departure, lifetime, log }, settings);

    // Who may come in.
    const changes = new AccessChanges(store, log);
    const accounts = await accountService({
      store,
      changes,
      vault,
      audit,
      log,
      lifetime,
      catalog: machines,
      settings,
    });
    const { directory } = accounts;
    const passes = new Passes({ store, directory, settings });
    await passes.shortenToPolicy();
    const tickets = new Tickets({ store, changes, passes });
    const holders = new TicketHolders({ store, passes, audit, log });
    const invitations = new Invitations({ store, changes, passes });
    const visitors = new Visitors({ store, changes, passes });
    const usbLinks = new UsbLinks(store, passes);
    const sweep = () => Promise.all([holders.renew(), passes.sweep(), visitors.sweep(), accounts.sweep()]);
    repeat(lifetime, SWEEP_INTERVAL_MS, () =>
      sweep().catch((err) => log.warn({ err }, 'what has expired could not be removed')),
    );
    const authenticators = [
      authenticateScraper(settings.metrics.token),
      holders.authenticate,
      visitors.authenticate,
      authenticateUsbLinks(usbLinks),
      accounts.byToken,
      // Last, so that a tab with a proof of its own is not taken for whoever is signed in with that browser.
      accounts.byCookie,
    ];
    const access = new Access({ http, machines, audit, changes, coordination, settings, authenticators });

    // Consoles.
    const library = new Library({ log, audit, clock, lifetime, settings, shared: coordination.shared });
    library.keepSweeping();
    http.addHook('onClose', () => library.settled());
    const requests = new RecordingRequests(store, log, coordination);
    await requests.load();
    http.addHook('onClose', () => requests.settled());
    const presence = new Rooms({ invitations, visitors, changes, log });
    const liveSessions = new LiveSessions();
    const equip = equipConsoles(encoders, { library, requests, audit }, liveSessions, orphanTest(cluster));
    const consoles = new Consoles({ lifetime, log, audit, passwords, settings, presence, equip });
    const serialConsoles = new SerialConsoles({
      machines,
      cluster,
      audit,
      lifetime,
      log,
      settings,
      opened: liveSessions.atPort,
    });

    // Machines.
    const tasks = new Tasks({ store, audit, log, lifetime, coordination });
    await tasks.recover();
    machines.add(fixedTargets(settings, knownServers));
    if (settings.demo) machines.add((await import('../demo/machine.ts')).demoMachine());
    holdOnDemand(cluster, machines);
    const { hosts, fleet, staging, monitor, sender } = await watchHosts({
      http,
      settings,
      store,
      vault,
      coordination,
      cluster,
      machines,
      tasks,
      knownServers,
      lifetime,
      log,
    });
    keepListedMachines(store, machines, lifetime, log);

    // These see only the routes that are added after them.
    limitCallers(http, settings.socketsPerCaller);
    logRequests(http, log);
    addMetricsRoute(http, { audit, consoles, machines, hosts, certificate, settings });
    await describeApi(http);

    // Routes.
    await accounts.addRoutes(http, access);
    addAuditRoutes(http, audit, store, machines);

    addInviterRoutes(http, { invitations, visitors, directory, audit });
    addVisitorRoutes(http, { passes, visitors, rooms: presence, machines, audit, cluster });
    addPeopleRoute(http, presence);
    addLiveSessionRoutes(http, { liveSessions, cluster, coordination, audit });
    addTicketRoutes(http, { tickets, machines, audit });
    addRdpWebRoute(http, { tickets, machines, settings });
    addEmbeddedFiles(http, settings.embedding.origins);

    addMachineRoutes(http, machines);
    addMachinePasswordRoutes(http, passwords, settings);
    addConsoleRoute(http, consoles);
    addScriptRoutes(http, { consoles, access, passwords, settings, audit });
    addSerialRoutes(http, serialConsoles, settings);
    addUsbRoutes(http, consoles, usbLinks);
    addRecordingRoutes(http, library, machines, audit, store);

    addTaskRoutes(http, tasks, machines, audit);
    addVmRoutes(http, { hosts, fleet, machines, audit });
    addSnapshotRoutes(http);
    addSettingsRoutes(http, audit, accounts.widensAccess);
    addCreationRoutes(http, hosts, audit);
    await addLibraryRoutes(http, hosts, audit);
    addDisplayRoutes(http, passwords, settings);
    addClipboardRoute(http);
    addEventRoutes(http, hosts, monitor, audit);
    addWebhookRoutes(http, { store, vault, audit, sender });
    addLogRoutes(http);
    addUsageRoutes(http, hosts, lifetime);
    addStorageRoutes(http, {
      hosts,
      audit,
      forget: machineForgetter({ changes, audit, knownServers, requests }),
    });
    addGuestReportRoute(http);
    addFileRoutes(http, { staging, presence, audit, log });
    addPasswordRoutes(http, audit);

    addReadinessRoute(http, departure, coordination);
    await addPageRoutes(http);

    await http.ready();
    if (settings.link) await cluster.listen(settings.link);
    await http.listen({ host: settings.host, port: settings.port });
    const { port } = http.server.address() as AddressInfo;
    return {
      port,
      close,
      drain: (seconds: number) => departure.drain(seconds),
      /** Spares the first console the wait for its encoder. */
      warmUp: () => void encoders.leastBusy.start(),
      parts: { encoders, http, store, audit, access, sweep, passwords, machines, hosts, consoles, cluster },
    };
  } catch (error) {
    await close();
    throw error;
  }
}
