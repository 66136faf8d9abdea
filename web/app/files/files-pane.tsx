import { Disc3, Ellipsis, FolderUp, KeyRound, Upload, X } from 'lucide-preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { MAX_LOGON_LENGTH } from '../../../protocol/files/logon.ts';
import { Pane } from '../console-page/pane.tsx';
import type { ConsoleProps } from '../props.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { TextField, VERBATIM } from '../ui/fields.tsx';
import { Menu, MenuItem } from '../ui/menu.tsx';
import { Progress } from '../ui/progress.tsx';
import { Callout } from '../ui/status.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { Browser } from './browser.tsx';
import { JobList } from './job-list.tsx';
import { useRights } from './rights.ts';
import { type FileSession, sessionOf } from './session.ts';
import { sourcesOf } from './sources.ts';
import { filesOpen } from './state.ts';
import './files.css';

/** While the Additions may be starting, or the guest may eject the disc. */
const LOOK_MS = 10_000;

interface PartProps {
  session: FileSession;
  mayUpload: boolean;
}

export function FilesPane(props: ConsoleProps) {
  const { console, machine } = props;
  const session = sessionOf(props);
  const { upload: mayUpload, download: mayBrowse } = useRights(props);
  const way = session.way.value;
  const state = session.state.value;
  const problem = session.obstacle.value ?? session.problem.value;
  const running = machine.state === 'running';
  const unsettled = running && (!state?.additions || state.disc);

  // Additions that start later must not take the keyboard from someone who is typing in the guest.
  const startedLater = useRef(false);
  startedLater.current ||= state?.additions === false;

  useEffect(() => void session.look(), [session, machine.state]);
  useEffect(() => {
    const timer = unsettled ? setInterval(() => document.hidden || session.look(), LOOK_MS) : undefined;
    return () => clearInterval(timer);
  }, [session, unsettled]);

  const close = () => {
    filesOpen(console).value = false;
    console.focus();
  };
  return (
    <Pane label="Files" place="beside">
      <div class="files-head row">
        <h2 class="grow">Files</h2>
        {running && way && <Actions session={session} mayUpload={mayUpload} />}
        <IconButton icon={X} label="Close the files" onClick={close} />
      </div>
      <div class="files-body stack">
        {problem && <Callout tone="danger" message={problem.message} nextStep={problem.nextStep} />}
        {!running && <p class="muted">A guest's files can be reached while its VM runs.</p>}
        {running && !way && !problem && <Progress label="Loading" />}
        {state?.disc && mayUpload && (
          <Callout
            message="A disc with uploaded files is in the drive."
            nextStep="Copy them from it in the guest."
          >
            <Button onClick={session.takeOutDisc}>Take it out</Button>
          </Callout>
        )}
        {running && way === 'logon' && (
          <LogonForm session={session} mayUpload={mayUpload} unasked={startedLater.current} />
        )}
        {running && way === 'disc' && <DiscAdvice session={session} mayUpload={mayUpload} />}
        {running && way === 'guest control' && mayBrowse && (
          <Browser session={session} mayChange={mayUpload} />
        )}
        {running && way === 'guest control' && !mayBrowse && mayUpload && (
          <TextField
            label="Folder in the guest"
            hint="If empty, files go to the user's desktop or home."
            {...VERBATIM}
            value={session.typedFolder.value}
            onChange={(folder) => {
              session.typedFolder.value = folder;
            }}
          />
        )}
      </div>
      <JobList session={session} />
    </Pane>
  );
}

function Actions({ session, mayUpload }: PartProps) {
  const picker = useRef<HTMLInputElement>(null);
  const pick = (folder: boolean) => {
    picker.current!.webkitdirectory = folder;
    picker.current!.click();
  };
  const picked = () => {
    const files = [...picker.current!.files!];
    picker.current!.value = '';
    sourcesOf(files).then((sources) => session.upload(sources), toastErrorOf('upload'));
  };
  const user = session.logon.value?.user;
  if (!mayUpload && !user) return null;
  return (
    <>
      <input ref={picker} type="file" multiple hidden onChange={picked} />
      {mayUpload && (
        <Button icon={Upload} onClick={() => pick(false)}>
          Upload
        </Button>
      )}
      <Menu icon={Ellipsis} label="More about files" caption="never">
        {mayUpload && (
          <>
            <MenuItem icon={FolderUp} onSelect={() => pick(true)}>
              Upload a folder…
            </MenuItem>
            <MenuItem icon={Disc3} onSelect={session.insertAdditions}>
              Insert the Guest Additions
            </MenuItem>
          </>
        )}
        {user && (
          <MenuItem icon={KeyRound} hint={user} onSelect={() => session.logOn(undefined)}>
            Forget the logon
          </MenuItem>
        )}
      </Menu>
    </>
  );
}

function LogonForm({ session, mayUpload, unasked }: PartProps & { unasked: boolean }) {
  const [user, setUser] = useState(session.lastUser);
  const [password, setPassword] = useState('');
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => {
    if (user || !unasked) form.current!.querySelectorAll('input')[user ? 1 : 0]!.focus();
  }, []);
  const submit = (event: Event) => {
    event.preventDefault();
    session.logOn({ user, password });
  };
  const field = { ...VERBATIM, autocomplete: 'off', maxLength: MAX_LOGON_LENGTH };
  return (
    <form ref={form} class="stack" onSubmit={submit}>
      <p class="muted">
        Log on as a user of the guest. Only this tab keeps the logon, until you leave the console.
      </p>
      <TextField label="Guest user" required {...field} value={user} onChange={setUser} />
      <TextField label="Guest password" type="password" {...field} value={password} onChange={setPassword} />
      <div class="row">
        <Button variant="primary" type="submit">
          Log on
        </Button>
        {mayUpload && <Button onClick={() => session.preferDisc(true)}>Use a disc instead</Button>}
      </div>
    </form>
  );
}

function DiscAdvice({ session, mayUpload }: PartProps) {
  const additions = session.state.value?.additions;
  return (
    <>
      <p class="muted">
        {!additions && "The Guest Additions are not running, so the guest's folders cannot be browsed. "}
        {mayUpload && 'What you upload or drop here arrives on a disc, which needs no logon.'}
      </p>
      <div class="row">
        {additions && <Button onClick={() => session.preferDisc(false)}>Log on instead</Button>}
        {!additions && mayUpload && (
          <Button icon={Disc3} busy={session.busy.value} onClick={session.insertAdditions}>
            Insert the Guest Additions
          </Button>
        )}
      </div>
    </>
  );
}
