// PLACEHOLDER
import type { ConsoleFeature } from '../consoles/console-feature.ts';
import type { GatewayFeature } from '../gateway.ts';

export const usbFeature: ConsoleFeature = () => ({ join() {} });
export const usbRoutes: GatewayFeature = () => {};
