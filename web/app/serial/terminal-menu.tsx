import { ClipboardPaste, Copy, Download, EllipsisVertical, Eraser, Scaling } from 'lucide-preact';
import { preference } from '../preferences.ts';
import { download } from '../ui/download.ts';
import { Menu, MenuCheckbox, MenuGroup, MenuItem, MenuNote, MenuSeparator } from '../ui/menu.tsx';
import { copy, paste } from './commands.ts';
import type { SerialTerminal } from './serial-terminal.ts';

export const screenReaderMode = preference('serial.screenReader', false);

/** For a phone, which has none of them. */
const KEYS = { 'Ctrl+C': '\x03', 'Ctrl+D': '\x04', Esc: '\x1b', Tab: '\t' };

interface Props {
  terminal: SerialTerminal;
  /** Starts the names of saved files. */
  subject: string;
}

export const TerminalMenu = (props: Props) => (
  <Menu icon={EllipsisVertical} label="Terminal" caption="never">
    <Items {...props} />
  </Menu>
);

function Items({ terminal, subject }: Props) {
  const { xterm, socket } = terminal;
  const { cols, rows } = terminal.size.value;
  const mute = socket.status.value !== 'connected' || !socket.mayType.value;
  const stty = `stty cols ${cols} rows ${rows}`;
  return (
    <>
      <MenuItem icon={Copy} hint="Ctrl+Shift+C" disabled={!xterm.hasSelection()} onSelect={() => copy(xterm)}>
        Copy
      </MenuItem>
      <MenuItem icon={ClipboardPaste} hint="Ctrl+Shift+V" disabled={mute} onSelect={() => paste(xterm)}>
        Paste
      </MenuItem>
      <MenuItem icon={Download} onSelect={() => download(new Blob([terminal.text()]), subject, 'txt')}>
        Save the log as text
      </MenuItem>
      <MenuItem icon={Download} onSelect={() => download(new Blob([terminal.raw()]), subject, 'log')}>
        Save the raw log
      </MenuItem>
      <MenuItem icon={Eraser} onSelect={() => xterm.reset()}>
        Clear and reset
      </MenuItem>
      <MenuCheckbox checked={screenReaderMode.get()} onChange={(on) => screenReaderMode.set(on)}>
        Screen reader mode
      </MenuCheckbox>
      <MenuSeparator />
      <MenuGroup label="Send">
        <MenuItem
          icon={Scaling}
          description={`Types “${stty}”`}
          disabled={mute}
          onSelect={() => xterm.input(stty)}
        >
          This window's size
        </MenuItem>
        {Object.entries(KEYS).map(([name, code]) => (
          <MenuItem key={name} disabled={mute} onSelect={() => xterm.input(code)}>
            {name}
          </MenuItem>
        ))}
      </MenuGroup>
      <MenuNote>Ctrl+Alt+Home frees the keyboard.</MenuNote>
    </>
  );
}
