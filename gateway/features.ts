import { accountsFeature } from './accounts/feature.ts';
import { auditFeature } from './audit/feature.ts';
import { clipboardFeature } from './clipboard/feature.ts';
import type { ConsoleFeature } from './consoles/console-feature.ts';
import { consoleRoutes } from './consoles/routes.ts';
import { demoFeature } from './demo/feature.ts';
import { embeddingFeature } from './embedding/feature.ts';
import type { GatewayFeature } from './gateway.ts';
import { limitsFeature } from './http/limits.ts';
import { openApiFeature } from './http/openapi.ts';
import { pageRoutes } from './http/page.ts';
import { inputFeature } from './input/feature.ts';
import { machineRoutes } from './machines/routes.ts';
import { targetsFeature } from './machines/targets.ts';
import { requestLogFeature } from './observability/log.ts';
import { metricsFeature } from './observability/metrics.ts';
import { pictureFeature, startEncoder } from './picture/feature.ts';
import { recordingFeature } from './recording/feature.ts';
import { serialFeature } from './serial/feature.ts';
import { invitationsFeature } from './sharing/feature.ts';
import { soundFeature } from './sound/feature.ts';
import { microphoneFeature } from './sound/microphone.ts';
import { usbFeature, usbRoutes } from './usb/feature.ts';
import { videoFeature } from './video/feature.ts';
import { viewFeature } from './view/feature.ts';
import { virtualBoxFeature } from './virtualbox/feature.ts';

/** Set up once, in this order. */
export const gatewayFeatures: readonly GatewayFeature[] = [
  startEncoder,
  limitsFeature,
  requestLogFeature,
  metricsFeature,
  openApiFeature,
  embeddingFeature,
  invitationsFeature,
  accountsFeature,
  auditFeature,
  machineRoutes,
  consoleRoutes,
  targetsFeature,
  demoFeature,
  virtualBoxFeature,
  serialFeature,
  usbRoutes,
  recordingFeature,
  pageRoutes,
];

/** Set up for each console. */
export const consoleFeatures: readonly ConsoleFeature[] = [
  pictureFeature,
  inputFeature,
  viewFeature,
  clipboardFeature,
  soundFeature,
  microphoneFeature,
  videoFeature,
  usbFeature,
];
