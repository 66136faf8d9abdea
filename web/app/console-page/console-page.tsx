import { useLayoutEffect } from 'preact/hooks';
import { useTitle } from '../shell/use-title.ts';
import { ConsoleView, type ConsoleViewProps, titleOf } from './console-view.tsx';

/** One console that has the whole page, with the tab's title and the full screen. */
export function ConsolePage(props: ConsoleViewProps) {
  useTitle(titleOf(props));
  useLayoutEffect(() => () => void (document.fullscreenElement && document.exitFullscreen()), []);
  return (
    <div class="console-page">
      <ConsoleView {...props} />
    </div>
  );
}
