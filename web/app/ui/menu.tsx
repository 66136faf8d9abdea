import { Check, type LucideIcon, Square } from 'lucide-preact';
import type { ComponentChildren } from 'preact';
import { useId } from 'preact/hooks';
import { Popover, type PopoverProps, useClosePopover } from './popover.tsx';
import './menu.css';

/** A list of commands, with the keys of the ARIA menu pattern. Its children are the `Menu…` parts below. */
export function Menu(props: PopoverProps) {
  return (
    <Popover {...props} role="menu" onOpen={(menu) => (itemsOf(menu)[0] ?? menu).focus()} onKeyDown={move} />
  );
}

const itemsOf = (menu: HTMLElement) => [...menu.querySelectorAll<HTMLElement>('.menu-item:not(:disabled)')];

function move(event: KeyboardEvent, menu: HTMLElement): void {
  if (event.key === 'Tab') {
    // The browser puts the focus back on the button, and Tab goes on from there.
    menu.hidePopover();
    return;
  }
  const target = itemForKey(event.key, itemsOf(menu));
  if (!target || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  target.focus();
}

function itemForKey(key: string, items: HTMLElement[]): HTMLElement | undefined {
  const index = items.indexOf(document.activeElement as HTMLElement);
  if (key === 'ArrowDown') return items[(index + 1) % items.length];
  if (key === 'ArrowUp') return items.at(Math.max(index, 0) - 1);
  if (key === 'Home') return items[0];
  if (key === 'End') return items.at(-1);
  if (key.length > 1) return undefined;
  const following = [...items.slice(index + 1), ...items.slice(0, index)];
  return following.find((item) => item.textContent?.toLowerCase().startsWith(key.toLowerCase()));
}

interface ItemProps {
  icon?: LucideIcon | undefined;
  /** A second line, in smaller type. */
  description?: string | undefined;
  /** At the end of the line: a shortcut or a value. */
  hint?: string | undefined;
  disabled?: boolean | undefined;
  danger?: boolean | undefined;
  /** For a command that is often repeated, such as zooming. */
  keepOpen?: boolean | undefined;
  children: ComponentChildren;
}

interface EntryProps extends ItemProps {
  kind: 'menuitem' | 'menuitemcheckbox' | 'menuitemradio';
  checked?: boolean;
  onSelect(): void;
}

function Entry(props: EntryProps) {
  const { kind, checked, description, hint, disabled, danger, keepOpen, onSelect, children } = props;
  const Icon = checked ? Check : props.icon;
  const close = useClosePopover();
  const id = useId();
  return (
    // biome-ignore lint/a11y/useAriaPropsSupportedByRole: only the two roles that allow it get `checked`.
    <button
      type="button"
      class={danger ? 'menu-item danger' : 'menu-item'}
      role={kind}
      aria-checked={checked}
      aria-labelledby={`${id}-label`}
      aria-describedby={`${id}-description ${id}-hint`}
      tabIndex={-1}
      disabled={disabled}
      onPointerMove={({ currentTarget }) => currentTarget.focus({ preventScroll: true })}
      onClick={() => {
        if (!keepOpen) close();
        onSelect();
      }}
    >
      {Icon && <Icon />}
      <span id={`${id}-label`} class="menu-label">
        {children}
      </span>
      <span id={`${id}-hint`} class="menu-hint">
        {hint}
      </span>
      <span id={`${id}-description`} class="menu-description">
        {description}
      </span>
    </button>
  );
}

export const MenuItem = (props: ItemProps & { onSelect(): void }) => <Entry {...props} kind="menuitem" />;

export function MenuCheckbox(props: ItemProps & { checked: boolean; onChange(checked: boolean): void }) {
  return (
    <Entry icon={Square} {...props} kind="menuitemcheckbox" onSelect={() => props.onChange(!props.checked)} />
  );
}

interface MenuChoiceProps<T> {
  label: string;
  value: T;
  options: readonly (Omit<ItemProps, 'children'> & { value: T; label: string })[];
  onChange(value: T): void;
}

/** One of several. */
export function MenuChoice<const T>({ label, value, options, onChange }: MenuChoiceProps<T>) {
  return (
    <MenuGroup label={label}>
      {options.map((option) => (
        <Entry
          {...option}
          key={option.label}
          kind="menuitemradio"
          checked={option.value === value}
          onSelect={() => onChange(option.value)}
        >
          {option.label}
        </Entry>
      ))}
    </MenuGroup>
  );
}

export function MenuGroup({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    <fieldset class="menu-group">
      <legend>{label}</legend>
      {children}
    </fieldset>
  );
}

export const MenuSeparator = () => <hr class="menu-separator" />;

/** A line of explanation. */
export const MenuNote = ({ children }: { children: ComponentChildren }) => (
  <p class="menu-note">{children}</p>
);
