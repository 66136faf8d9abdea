import { ClipboardX, X } from 'lucide-preact';
import type { ConsoleProps } from '../props.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { ScreenNotice, ScreenNotices } from '../ui/screen-notice.tsx';
import { useChanges } from '../ui/use-changes.ts';
import { useTyping } from './use-typing.tsx';

/** After a paste key that brought nothing into the guest. */
export function PasteNotice(props: ConsoleProps) {
  const clipboard = useChanges(props.console.clipboard);
  const typing = useTyping(props);
  const text = clipboard.unpastedText;
  const type = () => {
    typing.type(text ?? '');
    clipboard.forgetUnpastedText();
  };

  return (
    <>
      <ScreenNotices raised>
        {text !== undefined && (
          <ScreenNotice icon={ClipboardX} message="The guest has not taken this computer's copy.">
            {props.console.can('control') && <Button onClick={type}>Type it instead</Button>}
            <IconButton icon={X} label="Dismiss" onClick={() => clipboard.forgetUnpastedText()} />
          </ScreenNotice>
        )}
      </ScreenNotices>
      {typing.dialog}
    </>
  );
}
