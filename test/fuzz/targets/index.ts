import { channelTargets } from './channels.ts';
import { closeGateway, consoleTargets } from './console.ts';
import { pictureTargets } from './pictures.ts';
import { rdpConnectionTargets } from './rdp-connection.ts';
import { rdpSessionTargets } from './rdp-session.ts';
import { recordingTargets } from './recordings.ts';
import { relayTargets } from './relay.ts';
import { files, textTargets } from './texts.ts';

export const targets = {
  ...rdpConnectionTargets,
  ...rdpSessionTargets,
  ...channelTargets,
  ...pictureTargets,
  ...relayTargets,
  ...consoleTargets,
  ...recordingTargets,
  ...textTargets,
};

export async function closeTargets() {
  files.close();
  await closeGateway();
}
