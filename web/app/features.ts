/**
 * The one place where features are mounted in the application. What every console shows comes with the
 * page, since fetching it would hold up the first picture. The rest is fetched when first shown.
 */

import { Film, Grid3x3, Radio, ScrollText, Server, UserCog, Users } from 'lucide-preact';
import { AccountMenu } from './accounts/account-menu.tsx';
import { DetailsLink } from './accounts/details-link.tsx';
import { ClipboardMenu } from './clipboard/clipboard-menu.tsx';
import { PasteNotice } from './clipboard/paste-notice.tsx';
import { creationParts } from './creation/mounts.ts';
import { monitoringParts } from './events/mounts.ts';
import { fileParts } from './files/mounts.tsx';
import { listsHosts } from './hosts/mounts.ts';
import { InputHints } from './input/hints.tsx';
import { KeyBar } from './input/key-bar.tsx';
import { KeyboardMenu } from './input/keyboard-menu.tsx';
import { ViewMenu } from './input/view-menu.tsx';
import { onDemand } from './on-demand.tsx';
import { RecordButton } from './recording/record-button.tsx';
import { ScreenTextMenu, ScreenTextPane, SelectionHint } from './screen-text/mounts.tsx';
import { serialParts } from './serial/mounts.tsx';
import { administers, may } from './session.ts';
import { InviteMenu } from './sharing/invite-menu.tsx';
import { sharingParts } from './sharing/mounts.tsx';
import type { Features } from './slots.tsx';
import { SoundMenu } from './sound/sound-menu.tsx';
import { SoundNotices } from './sound/sound-notices.tsx';
import { storageParts } from './storage/mounts.ts';
import { UsbMenu } from './usb/usb-menu.tsx';
import { vmParts, vmTab } from './virtualbox/mounts.tsx';
import { WatchGroup, WatchSelection } from './wall/links.tsx';

export const features: Features = {
  mainTools: [KeyboardMenu, ViewMenu],
  tools: [ClipboardMenu, SoundMenu, UsbMenu, fileParts.button, serialParts.menu, vmParts.toolbar, InviteMenu],
  captureTools: [ScreenTextMenu, RecordButton],
  aboveScreen: [sharingParts.bar, vmParts.warning],
  belowScreen: [KeyBar],
  overlays: [
    SoundNotices,
    PasteNotice,
    SelectionHint,
    InputHints,
    vmParts.banner,
    sharingParts.questions,
    fileParts.dropTarget,
  ],
  panes: [ScreenTextPane, serialParts.pane, fileParts.pane, sharingParts.chat],
  remedies: [vmParts.remedies, serialParts.remedy],
  cardPicture: [vmParts.thumbnail],
  cardContent: [vmParts.cardNotices],
  cardActions: [vmParts.actions, DetailsLink],
  selectionActions: [WatchSelection, vmParts.selectionMenu, storageParts.selection],
  groupActions: [WatchGroup],
  listActions: [creationParts.listActions],
  listNotices: [creationParts.tasks, vmParts.hostNotices],
  everywhere: [creationParts.dialogs, vmParts.dialogs],
  detailNotices: [vmParts.detailNotices, monitoringParts.incident],
  detailSections: [
    vmParts.details,
    onDemand(
      async () => (await import('./accounts/machine-password.tsx')).MachinePassword,
      ({ machine }) => may(machine, 'administer'),
    ),
  ],
  machineTabs: [
    vmTab(
      'settings',
      'Settings',
      async () => (await import('./settings/settings-tab.tsx')).SettingsTab,
      (vm) => may(vm, 'configure'),
    ),
    storageParts.tab,
    ...monitoringParts.machineTabs,
  ],
  hostActions: [creationParts.hostActions],
  hostSections: [...monitoringParts.hostSections],
  hostTabs: [storageParts.media, storageParts.networks, monitoringParts.hostTab],
  headerTools: [AccountMenu],
  pages: [
    {
      path: 'hosts',
      title: 'Hosts',
      icon: Server,
      listed: listsHosts,
      content: onDemand(async () => (await import('./hosts/hosts-page.tsx')).HostsPage),
      item: onDemand(async () => (await import('./hosts/host-page.tsx')).HostPage),
    },
    {
      path: 'wall',
      title: 'Wall',
      icon: Grid3x3,
      listed: () => false,
      bare: true,
      content: onDemand(async () => (await import('./wall/wall-page.tsx')).WallPage),
    },
    {
      path: 'recordings',
      title: 'Recordings',
      icon: Film,
      backLabel: 'All recordings',
      content: onDemand(async () => (await import('./recording/recordings-page.tsx')).RecordingsPage),
    },
    {
      path: 'sessions',
      title: 'Live sessions',
      icon: Radio,
      listed: administers,
      content: onDemand(
        async () => (await import('./live-sessions/live-sessions-page.tsx')).LiveSessionsPage,
      ),
    },
    {
      path: 'people',
      title: 'Accounts',
      icon: Users,
      listed: administers,
      bare: true,
      content: onDemand(async () => (await import('./accounts/accounts-page.tsx')).AccountsPage),
    },
    {
      path: 'audit',
      title: 'Audit log',
      icon: ScrollText,
      listed: administers,
      content: onDemand(async () => (await import('./accounts/audit-page.tsx')).AuditPage),
    },
    {
      path: 'account',
      title: 'Your account',
      icon: UserCog,
      listed: () => false,
      content: onDemand(async () => (await import('./accounts/own-account-page.tsx')).OwnAccountPage),
    },
  ],
};
