import { CircleDot, CircleStop } from 'lucide-preact';
import type { ConsoleProps } from '../props.ts';
import { IconButton } from '../ui/button.tsx';
import { singleClick } from '../ui/single-click.ts';
import { toast } from '../ui/toast.tsx';
import { useChanges } from '../ui/use-changes.ts';

export function RecordButton({ console }: ConsoleProps) {
  const recording = useChanges(console.recording);
  const { active, switchable, startedBy } = recording;
  if (!switchable) {
    return active ? (
      <IconButton icon={CircleDot} label={`Recorded by ${startedBy ?? 'policy'}`} disabled />
    ) : null;
  }

  function onClick(event: MouseEvent) {
    if (active) {
      recording.stop();
      toast({
        level: 'info',
        message: 'The recording has stopped.',
        nextStep: 'It is under Recordings, beside the machine list.',
      });
    } else {
      recording.start();
      toast({
        level: 'info',
        message: 'A recording goes on until it is stopped.',
        nextStep: 'If this console closes, it resumes when anyone opens it again.',
      });
    }
    if (event.detail > 0) console.focus();
  }
  return (
    <IconButton
      icon={active ? CircleStop : CircleDot}
      label={active ? 'Stop recording' : 'Record'}
      onClick={singleClick(onClick)}
    />
  );
}
