/**
 * The one place where features are mounted in the application. What every console shows comes with the
 * page, since fetching it would hold up the first picture. The rest is fetched when first shown.
 */
import { Film, type LucideIcon, ScrollText, UserCog, Users } from 'lucide-preact';
import type { ComponentType } from 'preact';
import { AccountMenu } from './accounts/account-menu.tsx';
import { DetailsLink } from './accounts/details-link.tsx';
import { ClipboardMenu } from './clipboard/clipboard-menu.tsx';
import { InputHints } from './input/hints.tsx';
import { KeyBar } from './input/key-bar.tsx';
import { KeyboardMenu } from './input/keyboard-menu.tsx';
import { ViewMenu } from './input/view-menu.tsx';
import { onDemand } from './on-demand.tsx';
import { RecordButton } from './recordings/record-button.tsx';
import { serialParts } from './serial/mounts.tsx';
import { administers, may } from './session.ts';
import { InviteMenu } from './sharing/invite-menu.tsx';
import { sharingParts } from './sharing/mounts.tsx';
import type { MachineProps, SliceProps } from './slice.ts';
import { SoundMenu } from './sound/sound-menu.tsx';
import { SoundNotices } from './sound/sound-notices.tsx';
import { UsbMenu } from './usb/usb-menu.tsx';
import { vmParts } from './virtualbox/mounts.tsx';

type Parts<Props> = readonly ComponentType<Props>[];

// The console page

/** Toolbar menus that stay in sight on a phone, which has room for two. */
export const mainTools: Parts<SliceProps> = [KeyboardMenu, ViewMenu];

/** The other toolbar menus. A narrow window folds them away, and they stay mounted. */
export const tools: Parts<SliceProps> = [
  ClipboardMenu,
  SoundMenu,
  UsbMenu,
  serialParts.menu,
  vmParts.toolbar,
  InviteMenu,
];

/** Buttons without a caption, beside Screenshot. */
export const captureTools: Parts<SliceProps> = [RecordButton];

/** Rows between the toolbar and the screen, for a `Callout`. */
export const aboveScreen: Parts<SliceProps> = [sharingParts.bar, vmParts.warning];

/** Rows under the screen. */
export const belowScreen: Parts<SliceProps> = [KeyBar];

/** Laid over the screen: each places itself, with `position: absolute`. */
export const overlays: Parts<SliceProps> = [SoundNotices, InputHints, vmParts.banner, sharingParts.questions];

/** Each renders a `Pane`, beside or instead of the screen, or nothing. */
export const panes: Parts<SliceProps> = [serialParts.pane, sharingParts.chat];

/** Under the reason why a machine has no console: what would give it one. */
export const remedies: Parts<MachineProps> = [vmParts.remedies, serialParts.remedy];

// The machine list

/** Fills the 16:10 picture of a machine's card, over its placeholder. */
export const cardPicture: Parts<MachineProps> = [vmParts.thumbnail];

/** Under a card's name and state. */
export const cardContent: Parts<MachineProps> = [vmParts.cardNotices];

/** Small buttons and menus beside a card's name. */
export const cardActions: Parts<MachineProps> = [vmParts.actions, DetailsLink];

/** Above the cards, for a `Callout`. */
export const listNotices: Parts<object> = [vmParts.hostNotices];

// Other pages

/** Mounted once, whatever the page: for dialogs that outlive the button that opened them. */
export const everywhere: Parts<object> = [vmParts.dialogs];

/** The sections of `#/machines/ID/details`, under the machine's name and state. */
export const detailSections: Parts<MachineProps> = [
  vmParts.details,
  onDemand(
    async () => (await import('./accounts/machine-password.tsx')).MachinePassword,
    ({ machine }) => may(machine, 'administer'),
  ),
];

/** At the end of the header of every page but a console. */
export const headerTools: Parts<object> = [AccountMenu];

interface TopPage {
  /** It answers `#/PATH` and all below. */
  readonly path: string;
  readonly title: string;
  readonly icon: LucideIcon;
  /** Names the link from `#/PATH/ID` back to `#/PATH`. */
  readonly backLabel?: string;
  /** Whether the header links to it. It may read signals. */
  readonly listed?: () => boolean;
  readonly content: ComponentType;
}

export const pages: readonly TopPage[] = [
  {
    path: 'recordings',
    title: 'Recordings',
    icon: Film,
    backLabel: 'All recordings',
    content: onDemand(async () => (await import('./recordings/recordings-page.tsx')).RecordingsPage),
  },
  {
    path: 'people',
    title: 'People',
    icon: Users,
    backLabel: 'All people',
    listed: administers,
    content: onDemand(async () => (await import('./accounts/accounts-page.tsx')).PeoplePage),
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
    content: onDemand(async () => (await import('./accounts/own-account-page.tsx')).AccountPage),
  },
];
