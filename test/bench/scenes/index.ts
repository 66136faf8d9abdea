import { manyAccounts } from './accounts.ts';
import { auditSearch } from './audit-search.ts';
import { furtherConsoles, manyConsoles, memory, privateMemory } from './consoles.ts';
import { files } from './files.ts';
import { firstPicture } from './first-picture.ts';
import { relayedKey, threeGateways } from './gateways.ts';
import { largeScreen } from './large-screen.ts';
import { latency } from './latency.ts';
import { drag, scroll, video } from './motion.ts';
import { recordedScroll, seeking } from './recording.ts';
import type { Scene } from './scene.ts';
import { scriptSize } from './script-size.ts';
import { slowLink } from './slow-link.ts';
import { sound } from './sound.ts';
import { ssh } from './ssh.ts';
import { upload } from './upload.ts';
import { usb } from './usb.ts';
import { hiddenTab, manyViewers, stalledViewer } from './viewers.ts';
import { wall } from './wall.ts';
import { watching } from './watching.ts';

/** In the order of the table. A new scene is a file in this folder and a line here. */
export const SCENES: Scene[] = [
  firstPicture,
  latency,
  scroll,
  drag,
  video,
  memory,
  furtherConsoles,
  privateMemory,
  slowLink,
  stalledViewer,
  hiddenTab,
  manyViewers,
  manyConsoles,
  threeGateways,
  relayedKey,
  wall,
  largeScreen,
  usb,
  seeking,
  recordedScroll,
  sound,
  manyAccounts,
  auditSearch,
  watching,
  ssh,
  upload,
  files,
  scriptSize,
];
