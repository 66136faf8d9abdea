import { asleepMessage, resizeMessage } from '../../../protocol/view/messages.ts';
import type { ConsoleFeature } from '../../core/consoles/console-feature.ts';
import { SizeRequests } from './size-requests.ts';
import { SleepWatch } from './sleep-watch.ts';

/** The state of the guest's display: the size that viewers want of it, and whether it sleeps. */
export const viewFeature: ConsoleFeature = (console) => {
  let sleep: SleepWatch | undefined;
  let requests: SizeRequests | undefined;

  return {
    join(viewer, connection) {
      sleep ??= new SleepWatch(console.screen, console.lifetime);
      requests ??= new SizeRequests(console, connection);
      viewer.on(resizeMessage, 'control', (size) => requests?.add(size, viewer));

      const report = () => viewer.send(asleepMessage, { asleep: sleep?.asleep === true });
      viewer.lifetime.add(sleep.onChange(report));
      if (sleep.asleep) report();
    },
  };
};
