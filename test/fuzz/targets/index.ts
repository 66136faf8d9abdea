import { channelTargets } from './channels.ts';
import { closeGateway, consoleTargets } from './console.ts';
import { httpTargets } from './http.ts';
import { closeBrowser, pageTargets } from './page.ts';
import { pagePartTargets } from './page-parts.ts';
import { pictureTargets } from './pictures.ts';
import { rdpConnectionTargets } from './rdp-connection.ts';
import { rdpSessionTargets } from './rdp-session.ts';
import { recordingTargets } from './recordings.ts';
import { relayTargets } from './relay.ts';
import { serialTargets } from './serial.ts';
import { files, textTargets } from './texts.ts';

export const targets = {
  ...rdpConnectionTargets,
  ...rdpSessionTargets,
  ...channelTargets,
  ...pictureTargets,
  ...relayTargets,
  ...consoleTargets,
  ...httpTargets,
  ...serialTargets,
  ...pageTargets,
  ...pagePartTargets,
  ...recordingTargets,
  ...textTargets,
};

export async function closeTargets() {
  files.close();
  await Promise.all([closeGateway(), closeBrowser()]);
}
