// PLACEHOLDER
import type { ConsoleFeature } from '../consoles/console-feature.ts';

export const inputFeature: ConsoleFeature = () => ({ join() {} });
