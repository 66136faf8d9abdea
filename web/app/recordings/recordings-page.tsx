import { FolderOpen } from 'lucide-preact';
import { useRef, useState } from 'preact/hooks';
import { FILE_EXTENSION } from '../../../protocol/recording/format.ts';
import { route } from '../routes.ts';
import { Button } from '../ui/button.tsx';
import { toastError } from '../ui/toast.tsx';
import { Recordings } from './recording-list.tsx';
import { openFile } from './reels.ts';
import { RECORDINGS_HREF, Screening, type ScreeningProps, StoredScreening } from './screening.tsx';
import './recordings.css';

const OPENED_FILE = 'file';

/** `#/recordings` is the list, `#/recordings/ID` a player, and `#/recordings/file` that of an opened file. */
export function RecordingsPage() {
  const [opened, setOpened] = useState<ScreeningProps>();
  const chooser = useRef<HTMLInputElement>(null);
  const [, id] = route.value.path;

  async function open(file: File) {
    const { outline, reel } = await openFile(file);
    const { about, ended } = outline;
    setOpened({
      reel,
      recording: { ...about, startedBy: about.startedBy?.name, state: ended ? 'finished' : 'cut-off' },
    });
    location.hash = `${RECORDINGS_HREF}/${OPENED_FILE}`;
  }

  if (id === OPENED_FILE && opened) return <Screening {...opened} />;
  if (id !== undefined && id !== OPENED_FILE) return <StoredScreening key={id} id={id} />;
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
          if (file) open(file).catch(toastError);
          currentTarget.value = '';
        }}
      />
    </Recordings>
  );
}
