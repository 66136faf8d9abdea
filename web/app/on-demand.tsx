import { signal } from '@preact/signals';
import type { ComponentType, FunctionComponent } from 'preact';
import { toast } from './ui/toast.tsx';

/** A component whose code is fetched when it is first shown. Where `when` says no, it is neither. */
export function onDemand<Props extends object>(
  load: () => Promise<ComponentType<Props>>,
  when: (props: NoInfer<Props>) => boolean = () => true,
): FunctionComponent<Props> {
  const loaded = signal<ComponentType<Props>>();
  let asked = false;

  async function fetchCode() {
    asked = true;
    try {
      loaded.value = await load();
    } catch {
      toast({
        level: 'error',
        message: 'A part of the page did not load.',
        nextStep: 'Check your connection, and reload the page.',
      });
    }
  }

  return (props) => {
    if (!when(props)) return null;
    if (!asked) void fetchCode();
    const Loaded = loaded.value;
    return Loaded ? <Loaded {...props} /> : null;
  };
}
