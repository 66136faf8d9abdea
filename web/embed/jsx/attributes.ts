import type { ConsoleEvents } from '../element.ts';

type Listeners = {
  [Name in keyof ConsoleEvents as `on${Name}`]?:
    | ((event: CustomEvent<ConsoleEvents[Name]>) => void)
    | undefined;
};

/** What `<vrdp-console>` takes in JSX, beside what every element does. */
export interface ConsoleAttributes extends Listeners {
  gateway?: string | undefined;
  machine?: string | undefined;
  monitor?: number | `${number}` | undefined;
  'view-only'?: boolean | undefined;
}
