// PLACEHOLDER
import type { GatewayFeature } from '../gateway.ts';

export const virtualBoxFeature: GatewayFeature = () => {};
