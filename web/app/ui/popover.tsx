import type { LucideIcon } from 'lucide-preact';
import { type ComponentChildren, createContext } from 'preact';
import { useContext, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ButtonVariant } from './button.tsx';
import type { Tone } from './status.tsx';
import './button.css';
import './popover.css';

/** Between a popover and its button, and the edges of the window. */
const GAP_PX = 6;

/** Gives the focus back to the page's work, such as the guest. Without it, the popover's button gets it. */
export const ReturnFocus = createContext<(() => void) | undefined>(undefined);

const ClosePopover = createContext(() => {});

/** Inside a menu or a panel: the function that closes it. */
export const useClosePopover = () => useContext(ClosePopover);

export interface PopoverProps {
  icon: LucideIcon;
  /** The name of the button and of the popover. */
  label: string;
  /** Whether the button shows its label. By default it does so in a wide toolbar. */
  caption?: 'always' | 'never';
  variant?: ButtonVariant;
  /** A dot on the button, for something that is on or wants attention. */
  indicator?: Tone | undefined;
  disabled?: boolean | undefined;
  /** Mounted only while open, so keep state and dialogs outside. */
  children: ComponentChildren;
}

interface Behaviour {
  role: 'menu' | 'dialog';
  onOpen(popover: HTMLElement): void;
  onKeyDown?(event: KeyboardEvent, popover: HTMLElement): void;
}

/** A button and the native popover that it opens. `Menu` and `Panel` are the two kinds. */
export function Popover(props: PopoverProps & Behaviour) {
  const { icon: Icon, label, caption, variant = 'ghost', indicator, disabled, role, children } = props;
  const id = useId();
  const button = useRef<HTMLButtonElement>(null);
  const popover = useRef<HTMLDivElement>(null);
  const [openedBy, setOpenedBy] = useState<'keyboard' | 'pointer'>();
  const returnFocus = useContext(ReturnFocus);

  const hide = () => {
    button.current?.focus();
    popover.current?.togglePopover(false);
  };
  const close = () => {
    hide();
    returnFocus?.();
  };

  useLayoutEffect(() => {
    if (!openedBy) return undefined;
    const place = () => placeNear(button.current!, popover.current!);
    const observer = new ResizeObserver(place);
    observer.observe(popover.current!);
    window.addEventListener('resize', place);
    window.addEventListener('scroll', place);
    place();
    props.onOpen(popover.current!);
    return () => {
      observer.disconnect();
      window.removeEventListener('resize', place);
      window.removeEventListener('scroll', place);
    };
  }, [openedBy]);

  // Opened here rather than by the browser, so that the content has the focus before the next key arrives.
  const toggle = (event: MouseEvent) => {
    event.preventDefault();
    if (openedBy) return close();
    popover.current!.showPopover();
    setOpenedBy(event.detail === 0 ? 'keyboard' : 'pointer');
  };

  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key !== 'Escape') return props.onKeyDown?.(event, popover.current!);
    event.preventDefault();
    if (openedBy === 'keyboard') hide();
    else close();
  };

  return (
    <>
      <button
        ref={button}
        type="button"
        class={`button ${variant} popover-button`}
        data-caption={caption}
        title={label}
        aria-label={label}
        aria-haspopup={role}
        aria-expanded={Boolean(openedBy)}
        popoverTarget={id}
        disabled={disabled}
        onClick={toggle}
      >
        <Icon />
        <span class="popover-caption">{label}</span>
        {indicator && <span class={`popover-indicator tone-${indicator}`} />}
      </button>
      {/* biome-ignore lint/a11y: the rules cannot see that the role is a menu or a dialog. */}
      <div
        ref={popover}
        id={id}
        class="popover"
        popover="auto"
        role={role}
        aria-label={label}
        tabIndex={-1}
        onKeyDown={onKeyDown}
        onBeforeToggle={({ newState }) => newState === 'closed' && setOpenedBy(undefined)}
      >
        {openedBy && <ClosePopover.Provider value={close}>{children}</ClosePopover.Provider>}
      </div>
    </>
  );
}

/** A popover for anything but a list of commands: text, fields, switches, buttons. */
export function Panel({ children, ...props }: PopoverProps) {
  return (
    <Popover {...props} role="dialog" onOpen={(popover) => popover.focus()}>
      <div class="panel stack">
        <h2>{props.label}</h2>
        {children}
      </div>
    </Popover>
  );
}

/** Below the button, or above if only that fits, and always inside the window. */
function placeNear(button: HTMLElement, popover: HTMLElement): void {
  const anchor = button.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const roomBelow = clientHeight - anchor.bottom - 2 * GAP_PX;
  const roomAbove = anchor.top - 2 * GAP_PX;
  const above = popover.scrollHeight > roomBelow && roomAbove > roomBelow;
  const left = Math.min(anchor.right, clientWidth - GAP_PX) - popover.offsetWidth;
  Object.assign(popover.style, {
    left: `${Math.max(GAP_PX, left)}px`,
    top: above ? 'auto' : `${anchor.bottom + GAP_PX}px`,
    bottom: above ? `${clientHeight - anchor.top + GAP_PX}px` : 'auto',
    maxHeight: `${above ? roomAbove : roomBelow}px`,
  });
}
