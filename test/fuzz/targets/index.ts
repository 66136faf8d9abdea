import { channelTargets } from './channels.ts';
import { pictureTargets } from './pictures.ts';
import { rdpConnectionTargets } from './rdp-connection.ts';
import { rdpSessionTargets } from './rdp-session.ts';
import { files, textTargets } from './texts.ts';

export const targets = {
  ...rdpConnectionTargets,
  ...rdpSessionTargets,
  ...channelTargets,
  ...pictureTargets,
  ...textTargets,
};

export async function closeTargets() {
  files.close();
}
