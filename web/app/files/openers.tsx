import { FolderOpen, Upload } from 'lucide-preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ConsoleProps } from '../props.ts';
import { singleClick } from '../ui/single-click.ts';
import { toast, toastErrorOf } from '../ui/toast.tsx';
import { useRights } from './rights.ts';
import { endFiles, filesOpen } from './state.ts';
import './drop-target.css';

export function FilesButton(props: ConsoleProps) {
  const { upload, download } = useRights(props);
  const open = filesOpen(props.console);
  useLayoutEffect(() => () => endFiles(props.console).peek()?.(), [props.console]);
  if (!upload && !download) return null;
  const toggle = () => {
    open.value = !open.value;
  };
  return (
    <button
      type="button"
      class="button ghost popover-button"
      aria-label="Files"
      title="Files"
      aria-pressed={open.value}
      onClick={singleClick(toggle)}
    >
      <FolderOpen />
      <span class="popover-caption">Files</span>
    </button>
  );
}

/** Takes what is dropped anywhere on the console, its panes included. */
export function DropTarget(props: ConsoleProps) {
  const { upload } = useRights(props);
  const [over, setOver] = useState(false);
  const target = useRef<HTMLDivElement>(null);

  useLayoutEffect(() => {
    const view = target.current!.closest<HTMLElement>('.console-view')!;
    const stopped = new AbortController();
    const on = (type: 'dragover' | 'dragleave' | 'drop', act: (data: DataTransfer) => void) => {
      const listener = (event: DragEvent) => {
        if (!event.dataTransfer?.types.includes('Files')) return;
        // Or else the browser would leave the console, to show the file.
        event.preventDefault();
        act(event.dataTransfer);
      };
      view.addEventListener(type, listener, stopped);
    };
    on('dragover', () => setOver(upload));
    on('dragleave', () => setOver(false));
    on('drop', (data) => {
      setOver(false);
      if (upload) take(props, data).catch(toastErrorOf('upload'));
      else toast({ level: 'info', message: 'You may not upload files to this machine.' });
    });
    return () => stopped.abort();
  }, [props.console, upload]);

  return (
    <div ref={target} class="drop-target" hidden={!over}>
      <p class="row">
        <Upload /> Drop to copy into the guest
      </p>
    </div>
  );
}

async function take(props: ConsoleProps, { items }: DataTransfer): Promise<void> {
  // They can be had only during the event.
  const dropped = [...items].flatMap((item) => item.webkitGetAsEntry() ?? item.getAsFile() ?? []);
  const [{ sessionOf }, { sourcesOf }] = await Promise.all([import('./session.ts'), import('./sources.ts')]);
  const sources = await sourcesOf(dropped);
  sessionOf(props).upload(sources);
  filesOpen(props.console).value = true;
}
