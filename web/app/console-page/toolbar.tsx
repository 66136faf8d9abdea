import { ArrowLeft, Camera, Ellipsis, Maximize, Minimize, Unplug, X } from 'lucide-preact';
import { useContext, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ConsoleState } from '../../console/index.ts';
import type { ConsoleProps } from '../props.ts';
import { invitationInRoute, LIST_HREF } from '../routes.ts';
import { hasOnlySerial } from '../serial/place.ts';
import { Slot } from '../slots.tsx';
import { IconButton } from '../ui/button.tsx';
import { download } from '../ui/download.ts';
import { ReturnFocus } from '../ui/popover.tsx';
import { singleClick } from '../ui/single-click.ts';
import { Badge, Status, type Tone } from '../ui/status.tsx';
import { toastErrorOf } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useCan } from '../use-can.ts';
import { OptionsMenu } from './options-menu.tsx';
import type { Connection } from './use-connection.ts';
import { useDensity } from './use-density.ts';
import './toolbar.css';

const STATES: Record<ConsoleState | 'stalled', readonly [label: string, Tone]> = {
  disconnected: ['Disconnected', 'neutral'],
  connecting: ['Connecting', 'accent'],
  connected: ['Connected', 'success'],
  stalled: ['No answer', 'warning'],
  reconnecting: ['Reconnecting', 'warning'],
  failed: ['Not connected', 'danger'],
};

interface ToolbarProps extends ConsoleProps {
  title: string;
  connection: Connection;
  closeHref: string | undefined;
}

/** A row of its own above the screen, and so are its tools when a phone unfolds them: it covers nothing. */
export function Toolbar({ title, connection, closeHref, ...props }: ToolbarProps) {
  const { console, machine } = props;
  const { state } = useChanges(console, 'statechange');
  const controls = useCan(console, 'control');
  const hasDisplay = !hasOnlySerial(machine);
  const [label, tone] = STATES[useChanges(console, 'stallchange').stall ? 'stalled' : state];
  const [unfolded, setUnfolded] = useState(false);
  const bar = useRef<HTMLElement>(null);
  const Heading = closeHref ? 'h2' : 'h1';
  const exit = closeHref ? `Close ${title}` : 'All machines';
  useDensity(bar);

  useLayoutEffect(() => {
    const takeFocus = async () => {
      if (document.fullscreenElement?.contains(bar.current) === false) await document.exitFullscreen();
      // After a click, a browser shows no ring for a key that was pressed with Ctrl or Alt.
      bar.current?.querySelector<HTMLElement>('.tools > button:enabled')?.focus({ focusVisible: true });
    };
    console.keyboard.addEventListener('leave', takeFocus);
    return () => console.keyboard.removeEventListener('leave', takeFocus);
  }, [console]);

  return (
    <header ref={bar} class="toolbar">
      {invitationInRoute() === undefined && (
        <a class="button ghost square" href={closeHref ?? LIST_HREF} aria-label={exit} title={exit}>
          {closeHref ? <X /> : <ArrowLeft />}
        </a>
      )}
      <div class="toolbar-title">
        <Heading class="truncate" title={title}>
          {title}
        </Heading>
        <div class="row">
          {hasDisplay && (
            <span class="row" role="status" aria-label="Connection">
              <Status tone={tone}>{label}</Status>
            </span>
          )}
          {machine.kind === 'demo' && <Badge tone="warning">Demo</Badge>}
          {state === 'connected' && !controls && <Badge>View only</Badge>}
        </div>
        {controls && (
          <p class="leave-hint">
            <kbd>Ctrl+Alt+Home</kbd> frees the keyboard
          </p>
        )}
      </div>
      <div class="tools">{hasDisplay && <Slot name="mainTools" {...props} />}</div>
      <div class="unfold">
        <IconButton
          icon={Ellipsis}
          label="More tools"
          aria-expanded={unfolded}
          onClick={singleClick(() => setUnfolded(!unfolded))}
        />
      </div>
      <div class={unfolded ? 'tools tray unfolded' : 'tools tray'}>
        {hasDisplay && (
          <>
            <Slot name="tools" {...props} />
            <hr />
            <ScreenshotButton {...props} />
            <Slot name="captureTools" {...props} />
          </>
        )}
        <FullScreenButton {...props} />
        <OptionsMenu {...props} />
        {hasDisplay && (
          <IconButton
            icon={Unplug}
            label="Disconnect"
            disabled={state === 'disconnected' || state === 'failed'}
            onClick={() => connection.disconnect()}
          />
        )}
      </div>
    </header>
  );
}

/** The last picture can still be saved after the connection has gone: it may show why. */
function ScreenshotButton({ console, machine }: ConsoleProps) {
  const [hasPicture, setHasPicture] = useState(false);
  useLayoutEffect(() => console.on('screenresize', () => setHasPicture(true)), [console]);
  const save = () =>
    console.screenshot().then((png) => download(png, machine.name, 'png'), toastErrorOf('screenshot'));
  return <IconButton icon={Camera} label="Screenshot" disabled={!hasPicture} onClick={save} />;
}

function FullScreenButton({ console }: ConsoleProps) {
  const { fullscreenEnabled, fullscreenElement } = useChanges(document, 'fullscreenchange');
  const returnFocus = useContext(ReturnFocus);
  if (!fullscreenEnabled) return null;
  const toggle = ({ detail }: MouseEvent) => {
    if (detail === 0) returnFocus?.();
    return fullscreenElement
      ? document.exitFullscreen()
      : console.view.enterFullScreen(document.documentElement);
  };
  return (
    <IconButton
      icon={fullscreenElement ? Minimize : Maximize}
      label={fullscreenElement ? 'Exit full screen' : 'Full screen'}
      onClick={singleClick((event) => toggle(event).catch(toastErrorOf('full screen')))}
    />
  );
}
