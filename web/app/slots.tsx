import type { LucideIcon } from 'lucide-preact';
import { type ComponentProps, type ComponentType, createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { ConsoleProps, GroupProps, HostProps, MachineProps, SelectionProps } from './props.ts';
import type { Tab } from './ui/tabs.tsx';

type Parts<Props> = readonly ComponentType<Props>[];

/** The places that pages leave for features. `features.ts` fills them, so no page imports a feature. */
interface Slots {
  /** Toolbar menus that stay in sight on a phone, which has room for two. */
  readonly mainTools: Parts<ConsoleProps>;
  /** The other toolbar menus. A narrow window folds them away, and they stay mounted. */
  readonly tools: Parts<ConsoleProps>;
  /** Buttons without a caption, beside Screenshot. */
  readonly captureTools: Parts<ConsoleProps>;
  /** Rows between the toolbar and the screen, for a `Callout`. */
  readonly aboveScreen: Parts<ConsoleProps>;
  readonly belowScreen: Parts<ConsoleProps>;
  /** Laid over the screen: each places itself, with `position: absolute`. */
  readonly overlays: Parts<ConsoleProps>;
  /** Each renders a `Pane`, beside or instead of the screen, or nothing. */
  readonly panes: Parts<ConsoleProps>;
  /** Under the reason why a machine has no console: what would give it one. */
  readonly remedies: Parts<MachineProps>;

  /** Fills the 16:10 picture of a machine's card, over its placeholder. */
  readonly cardPicture: Parts<MachineProps>;
  /** Under a card's name and state. */
  readonly cardContent: Parts<MachineProps>;
  /** Small buttons and menus beside a card's name. */
  readonly cardActions: Parts<MachineProps>;
  /** Buttons and menus for the machines that are selected in the list, while there is at least one. */
  readonly selectionActions: Parts<SelectionProps>;
  /** Beside the heading of a group of several machines. */
  readonly groupActions: Parts<GroupProps>;
  /** Buttons beside the list's title, or in place of its cards while there are none. */
  readonly listActions: Parts<object>;
  /** Above the cards, for a `Callout`. */
  readonly listNotices: Parts<object>;
  /** On a machine's page, above its tabs. */
  readonly detailNotices: Parts<MachineProps>;
  /** The sections of that page's first tab. */
  readonly detailSections: Parts<MachineProps>;

  /** Buttons beside a host's name. */
  readonly hostActions: Parts<HostProps>;
  /** The sections of the first tab of a host's page. */
  readonly hostSections: Parts<HostProps>;

  /** At the end of the header of every page but a console. */
  readonly headerTools: Parts<object>;
  /** Mounted once, whatever the page: for dialogs that outlive the button that opened them. */
  readonly everywhere: Parts<object>;
}

interface TopPage {
  /** It answers `#/PATH` and all below. */
  readonly path: string;
  readonly title: string;
  readonly icon: LucideIcon;
  /** Names the link from `#/PATH/ID` back to `#/PATH`. */
  readonly backLabel?: string;
  /** Whether the header links to it. It may read signals. */
  readonly listed?: () => boolean;
  /** Its content has the whole window, and brings its own `Page` if it wants the header. */
  readonly bare?: true;
  readonly content: ComponentType;
  /** Answers `#/PATH/ID` and all below instead, with a `Page` of its own. */
  readonly item?: ComponentType<{ id: string }>;
}

export interface Features extends Slots {
  readonly pages: readonly TopPage[];
  /** At `#/machines/ID/details/PATH`, after the overview. */
  readonly machineTabs: readonly Tab<MachineProps>[];
  /** At `#/hosts/ID/PATH`, after the overview. */
  readonly hostTabs: readonly Tab<HostProps>[];
}

export const FeaturesContext = createContext<Features | undefined>(undefined);

export const useFeatures = (): Features => useContext(FeaturesContext)!;

/** Every component of a slot, in order. */
export function Slot<Name extends keyof Slots>({
  name,
  ...props
}: { name: Name } & ComponentProps<Slots[Name][number]>) {
  const parts = useFeatures()[name] as Parts<object>;
  return parts.map((Part) => <Part key={Part} {...props} />);
}
