import { accountImportRoutes } from './account-import.ts';
import { accountRoutes } from './accounts.ts';
import { applianceRoutes } from './appliances.ts';
import { auditRoutes } from './audit.ts';
import { cloneRoutes } from './clones.ts';
import { creationRoutes } from './creation.ts';
import { displayRoutes } from './display.ts';
import { embeddingRoutes } from './embedding.ts';
import { eventRoutes } from './events.ts';
import { fileRoutes } from './files.ts';
import { gatewayRoutes } from './gateway.ts';
import { guestReportRoutes } from './guest-report.ts';
import { liveSessionRoutes } from './live-sessions.ts';
import { logRoutes } from './logs.ts';
import { machineRoutes } from './machines.ts';
import { mediaRoutes } from './media.ts';
import { networkRoutes } from './networks.ts';
import { passwordLinkRoutes } from './password-links.ts';
import { passwordRoutes } from './passwords.ts';
import { recordingRoutes } from './recording.ts';
import { screenTextRoutes } from './screen-text.ts';
import { scriptRoutes } from './scripts.ts';
import { serialRoutes } from './serial.ts';
import { sessionRoutes } from './session.ts';
import { settingsRoutes } from './settings.ts';
import { sharingRoutes } from './sharing.ts';
import { snapshotRoutes } from './snapshots.ts';
import { storageRoutes } from './storage.ts';
import { taskRoutes } from './tasks.ts';
import { teamRoutes } from './teams.ts';
import { uploadRoutes } from './uploads.ts';
import { usageRoutes } from './usage.ts';
import { virtualBoxRoutes } from './virtualbox.ts';
import { webhookRoutes } from './webhooks.ts';

/** Every route of the HTTP API. The gateway serves and describes it; the page imports only its type. */
export const API = {
  ...gatewayRoutes,
  ...serialRoutes,
  ...embeddingRoutes,
  ...sharingRoutes,
  ...liveSessionRoutes,
  ...sessionRoutes,
  ...accountRoutes,
  ...accountImportRoutes,
  ...passwordLinkRoutes,
  ...teamRoutes,
  ...machineRoutes,
  ...virtualBoxRoutes,
  ...snapshotRoutes,
  ...scriptRoutes,
  ...settingsRoutes,
  ...creationRoutes,
  ...uploadRoutes,
  ...applianceRoutes,
  ...displayRoutes,
  ...mediaRoutes,
  ...fileRoutes,
  ...guestReportRoutes,
  ...passwordRoutes,
  ...screenTextRoutes,
  ...recordingRoutes,
  ...storageRoutes,
  ...cloneRoutes,
  ...networkRoutes,
  ...eventRoutes,
  ...logRoutes,
  ...usageRoutes,
  ...webhookRoutes,
  ...taskRoutes,
  ...auditRoutes,
};

export type Api = typeof API;
