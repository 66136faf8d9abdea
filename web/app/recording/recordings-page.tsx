import { FolderOpen } from 'lucide-preact';
import { useRef, useState } from 'preact/hooks';
import { FILE_EXTENSION } from '../../../protocol/recording/format.ts';
import { route } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { Playback, type PlaybackProps, RECORDINGS_HREF, StoredPlayback } from './playback.tsx';
import { Recordings } from './recording-list.tsx';
import { openFile } from './sources.ts';
import './recordings.css';

const OPENED_FILE = 'file';

/** `#/recordings` is the list, `#/recordings/ID` a player, and `#/recordings/file` that of an opened file. */
export function RecordingsPage() {
  const [opened, setOpened] = useState<PlaybackProps>();
  const chooser = useRef<HTMLInputElement>(null);
  const [, id] = route.value.path;

  async function open(file: File) {
    const { outline, source } = await openFile(file);
    const { about, ended } = outline;
    setOpened({
      source,
      recording: { ...about, startedBy: about.startedBy?.name, state: ended ? 'finished' : 'cut-off' },
    });
    location.hash = `${RECORDINGS_HREF}/${OPENED_FILE}`;
  }

  if (id === OPENED_FILE && opened) return <Playback {...opened} />;
  if (id !== undefined && id !== OPENED_FILE) return <StoredPlayback key={id} id={id} />;
  return (
    <Recordings>
      <Button icon={FolderOpen} onClick={() => chooser.current!.click()}>
        Open a file
      </Button>
      <input
        ref={chooser}
        type="file"
        accept={`.${FILE_EXTENSION}`}
        hidden
        onChange={({ currentTarget }) => {
          const [file] = currentTarget.files ?? [];
          if (file) open(file).catch(toastErrorOf('open a recording'));
          currentTarget.value = '';
        }}
      />
    </Recordings>
  );
}
