import { ArrowUp, File, FileSymlink, Folder, Pencil, RefreshCw, Trash2 } from 'lucide-preact';
import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { GuestEntry, GuestFolder } from '../../../protocol/api/files.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { isWindowsPath, joinPath, parentOf, ROOT, showPath } from '../../../protocol/files/paths.ts';
import { formatBytes } from '../../../protocol/virtualbox/sizes.ts';
import { formatMoment } from '../times.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { Pager } from '../ui/pager.tsx';
import { Progress } from '../ui/progress.tsx';
import type { FileSession } from './session.ts';

const PAGE_SIZE = 100;
/** A shorter list is quicker to read than to filter. */
const FILTER_FROM = 20;
const ICONS = { folder: Folder, file: File, link: FileSymlink };

const { compare } = new Intl.Collator(undefined, { numeric: true });
const inOrder = (a: GuestEntry, b: GuestEntry) =>
  Number(b.kind === 'folder') - Number(a.kind === 'folder') || compare(a.name, b.name);

interface BrowserProps {
  session: FileSession;
  mayChange: boolean;
}

export function Browser({ session, mayChange }: BrowserProps) {
  const listing = session.listing.value;
  const busy = session.busy.value;
  const [typed, setTyped] = useState('');
  useLayoutEffect(() => setTyped(showPath(listing?.path ?? '')), [listing?.path]);
  const open = (path?: string) => busy || session.open(path);
  const submit = (event: Event) => {
    event.preventDefault();
    void open(typed || undefined);
  };
  return (
    <>
      <form class="files-path row" onSubmit={submit}>
        <IconButton
          icon={ArrowUp}
          label="Parent folder"
          disabled={!listing || listing.path === ROOT}
          onClick={() => open(parentOf(listing!.path))}
        />
        <input
          class="input grow"
          aria-label="Folder"
          enterkeyhint="go"
          {...VERBATIM}
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
        <IconButton icon={RefreshCw} label="Refresh" onClick={() => open(listing?.path)} />
        {busy && <Progress label="Asking the guest" />}
      </form>
      {listing && <Entries key={listing.path} session={session} mayChange={mayChange} listing={listing} />}
    </>
  );
}

function Entries({ session, mayChange, listing }: BrowserProps & { listing: GuestFolder }) {
  const [filter, setFilter] = useState('');
  const [offset, setOffset] = useState(0);
  const [renaming, setRenaming] = useState<string>();
  const sorted = useMemo(() => listing.entries.toSorted(inOrder), [listing]);
  const rest = sorted.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase())).slice(offset);
  const isDrive = (name: string) => listing.path === ROOT && isWindowsPath(name);

  const open = ({ name, kind }: GuestEntry) => {
    const path = isDrive(name) ? name : joinPath(listing.path, name);
    if (kind === 'file') session.download(path);
    else if (!session.busy.peek()) void session.open(path);
  };
  const remove = async ({ name, kind }: GuestEntry) => {
    const message = `${kind === 'folder' ? 'It and all that is in it are' : 'It is'} gone for good, not into a bin.`;
    const question = { title: `Delete “${plainLine(name)}”?`, message, action: 'Delete', danger: true };
    if (await confirm(question)) await session.delete(name);
  };
  const changeFilter = (text: string) => {
    setFilter(text);
    setOffset(0);
  };

  return (
    <>
      {(sorted.length >= FILTER_FROM || filter) && (
        <input
          class="input"
          type="search"
          aria-label="Filter by name"
          placeholder="Filter by name"
          value={filter}
          onInput={({ currentTarget }) => changeFilter(currentTarget.value)}
        />
      )}
      {!listing.complete && (
        <p class="muted">It has more than these. Type a file's whole path to download it.</p>
      )}
      {sorted.length === 0 && <p class="muted">This folder is empty.</p>}
      <ul class="files-entries" aria-label="Files in this folder">
        {rest.slice(0, PAGE_SIZE).map((entry) => {
          const { kind, bytes, modifiedAt } = entry;
          const [Icon, name] = [ICONS[kind], plainLine(entry.name)];
          const verb = kind === 'file' ? 'Download' : 'Open';
          return (
            <li key={entry.name} class="row">
              <button
                type="button"
                class="button ghost grow"
                aria-label={`${verb} ${name}`}
                title={[`${verb} ${name}`, modifiedAt && `Changed ${formatMoment(modifiedAt)}`].join('\n')}
                onClick={() => open(entry)}
              >
                <Icon />
                <bdi class="grow truncate">{name}</bdi>
              </button>
              {kind === 'file' && <span class="muted small">{formatBytes(bytes)}</span>}
              {mayChange && !isDrive(entry.name) && (
                <>
                  <IconButton
                    icon={Pencil}
                    label={`Rename ${name}`}
                    onClick={() => setRenaming(entry.name)}
                  />
                  <IconButton icon={Trash2} label={`Delete ${name}`} onClick={() => remove(entry)} />
                </>
              )}
            </li>
          );
        })}
      </ul>
      <Pager
        offset={offset}
        size={PAGE_SIZE}
        count={Math.min(rest.length, PAGE_SIZE + 1)}
        onChange={setOffset}
      />
      {renaming !== undefined && (
        <RenameDialog session={session} from={renaming} onClose={() => setRenaming(undefined)} />
      )}
    </>
  );
}

function RenameDialog({ session, from, onClose }: { session: FileSession; from: string; onClose(): void }) {
  const [name, setName] = useState(from);
  const submit = () => {
    if (name !== from) void session.rename(from, name);
    onClose();
  };
  const actions = (
    <>
      <Button onClick={onClose}>Cancel</Button>
      <Button variant="primary" type="submit">
        Rename
      </Button>
    </>
  );
  return (
    <Dialog title={`Rename “${plainLine(from)}”`} onClose={onClose} onSubmit={submit} actions={actions}>
      <TextField label="New name" required {...VERBATIM} value={name} onChange={setName} />
    </Dialog>
  );
}
