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

/** `#/recordings` is the list, `#/recordings/ID` a player, and `#/recordings?file` that of an opened file. */
export function RecordingsPage() {
  const [opened, setOpened] = useState<ScreeningProps>();
  const chooser = useRef<HTMLInputElement>(null);
  const { path, query } = route.value;

  async function open(file: File) {
    const { outline, reel } = await openFile(file);
    const { about, ended } = outline;
    setOpened({
      reel,
      recording: { ...about, startedBy: about.startedBy?.name, state: ended ? 'finished' : 'cut-off' },
    });
    location.hash = `${RECORDINGS_HREF}?file`;
  }

  if (path[1] !== undefined) return <StoredScreening key={path[1]} id={path[1]} />;
  if (opened && query.has('file')) return <Screening {...opened} />;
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
