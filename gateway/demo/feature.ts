// PLACEHOLDER
import type { GatewayFeature } from '../gateway.ts';

export const demoFeature: GatewayFeature = () => {};
