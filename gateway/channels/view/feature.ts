import { asleepMessage, resizeMessage, serverStalledMessage } from '../../../protocol/view/messages.ts';
import type { ConsoleFeature } from '../../core/consoles/console-feature.ts';
import { SizeRequests } from './size-requests.ts';
import { SleepWatch } from './sleep-watch.ts';

/** The state of the guest's display: the size that viewers want of it, and whether it sleeps or has stalled. */
export const viewFeature: ConsoleFeature = (console) => {
  let sleep: SleepWatch | undefined;
  let requests: SizeRequests | undefined;

  return {
    join(viewer, connection) {
      const reportStall = (stalled: boolean) => viewer.send(serverStalledMessage, { stalled });
      viewer.lifetime.add(console.screen.onStallChange(reportStall));
      if (console.screen.stalled) reportStall(true);
      // Looking for sleep decodes the screen once a second, and a tile could not wake it.
      if (viewer.watchOnly) return;

      sleep ??= new SleepWatch(console.screen, console.lifetime);
      requests ??= new SizeRequests(console, connection);
      viewer.on(resizeMessage, 'control', (size) => requests?.add(size, viewer));

      const report = () => viewer.send(asleepMessage, { asleep: sleep?.asleep === true });
      viewer.lifetime.add(sleep.onChange(report));
      if (sleep.asleep) report();
    },
  };
};
